from celery import shared_task

from custody.payouts.collecting import collect_payouts


@shared_task(name="custody.keep_listing_payouts")  # type: ignore[untyped-decorator]
def keep_listing_payouts() -> None:
    collect_payouts()

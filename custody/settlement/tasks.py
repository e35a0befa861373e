from celery import shared_task

from custody.settlement.gathering import settle_runs


@shared_task(name="custody.keep_settling")  # type: ignore[untyped-decorator]
def keep_settling() -> None:
    settle_runs()

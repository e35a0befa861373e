"""What may yet stop an order that passes its own checks, since it depends on the other holders' orders."""

from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal

from django.utils.translation import gettext as _

from core.money import ZERO
from funds.models import Restriction
from registry.choices import Business
from registry.holdings import holdings_of
from registry.ledger import weighted_sum
from registry.models import ClassTotal
from registry.quotes import Quote

CAPS = (Restriction.Kind.SIZE_CAP, Restriction.Kind.NET_PURCHASE_CAP)


def cautions_on(account: str, quote: Quote) -> Iterator[str]:
    """In the active language."""
    price, source, target, day = quote.price, quote.source, quote.target, quote.trade_date
    if quote.reason or not price:
        return
    if source and price.shares * source.terms.weight > _rough_shares(source.fund.code) * source.fund.large_redemption:
        yield _("This order alone may make the day a large redemption. Then only a part of it may go through.")
    if not target:
        return
    if target.fund.max_holder and quote.type != Business.SUBSCRIBE:
        bought = (price.to_shares if source else price.shares) or ZERO
        held = (each for each in holdings_of(account, day) if each.share_class.fund_id == target.fund.code)
        own = sum((each.shares * each.share_class.weight for each in held if not each.share_class.is_side_pocket), ZERO)
        added = bought * target.terms.weight
        if own + added >= (_rough_shares(target.fund.code) + added) * target.fund.max_holder:
            text = _("No holder may reach %(limit)s of this fund. This order may take you there, and be rejected.")
            yield text % {"limit": f"{(target.fund.max_holder * 100).normalize():f}%"}
    caps = Restriction.objects.filter(fund=target.fund.code, kind__in=CAPS, starts_on__lte=day, ends_on__gte=day)
    if not source and caps.exists():
        yield _("This fund has a cap. If the day’s purchases pass it, each is confirmed in part and the rest refunded.")


def _rough_shares(fund: str) -> Decimal:
    """Cut down to one digit. The size is published only quarterly, and trying amounts must not give it away."""
    totals = ClassTotal.objects.filter(share_class__fund=fund, share_class__main_class=None)
    shares: Decimal = totals.aggregate(total=weighted_sum())["total"] or ZERO
    return shares.quantize(Decimal(1).scaleb(shares.adjusted()), ROUND_DOWN)

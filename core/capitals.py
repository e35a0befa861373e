"""Amounts in Chinese capitals (大写金额), as the People's Bank's rules for bills and vouchers have them."""

from decimal import Decimal

DIGITS = "零壹贰叁肆伍陆柒捌玖"
UNITS = ((10**8, "亿"), (10**4, "万"), (1000, "仟"), (100, "佰"), (10, "拾"))
TOO_LARGE = 10**16


def in_capitals(amount: Decimal) -> str:
    """1409.50 is 人民币壹仟肆佰零玖元伍角.

    Where the rules leave a choice, 整 is left out after 角, and 零 is written before 角 but not between 万 and a 仟.
    """
    if not amount.is_finite() or not 0 <= amount < TOO_LARGE or amount != round(amount, 2):
        raise ValueError(f"{amount} is not an amount in whole fen, from zero to below 10^16")
    yuan, cents = divmod(int(amount * 100), 100)
    jiao, fen = divmod(cents, 10)
    if not cents:
        return f"人民币{_whole(yuan)}元整"
    head = f"{_whole(yuan)}元" if yuan else ""
    gap = "零" if yuan and not (yuan % 10 and jiao) else ""
    return "人民币" + head + gap + (f"{DIGITS[jiao]}角" if jiao else "") + (f"{DIGITS[fen]}分" if fen else "")


def _whole(number: int) -> str:
    for size, unit in UNITS:
        if number >= size:
            head, rest = divmod(number, size)
            gap = "零" if rest < size // 10 or (unit == "亿" and head % 10 == 0) else ""
            return _whole(head) + unit + (gap + _whole(rest) if rest else "")
    return DIGITS[number]

"""What a header says about its column: the figure, and perhaps whose it is or for which day."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from core.tables.kinds import fold
from funds.files.cells import WRITTEN_DAY, code_in, day_in, letter_in


class Role(TextChoices):
    DATE = "date", _("Date")
    CODE = "class", _("Code")
    NAME = "name", _("Name")
    NAV = "nav", _("Unit NAV")
    CUMULATIVE = "cumulative_nav", _("Cumulative NAV")
    DIVIDEND = "dividend", _("Dividend per share")
    PER_10K = "per_10k", _("Income per 10,000 shares")
    YIELD = "yield_7d", _("7-day yield")
    BASIS = "per_shares", _("Shares that the income is for")
    LEVEL = "level", _("Index level")
    RATE = "rate", _("Deposit rate")


KEYS = (Role.DATE, Role.CODE, Role.NAME)
# Where a table has two columns for one role, the earlier spelling wins.
SPELLINGS = {
    Role.DATE: "净值日期 nav_date fsrq jzrq 估值日期 估值日 净值日 收益日期 mfd_date price_date 除息日 除息日期 "
    "ex_date 交易日期 交易日 trade_date trade_dt 日期 date 截止日期 截止日 end_date 数据日期 业务日期 统计日期 "
    "生效日期 调整日期 valuation_date as_of_date as_of day datetime 时间 time 净值时间 指标名称 "
    "收益日 估值基准日 基准日 trading_date nav_dt 权益登记日 fbrq 公布日期 发布日期 公告日期",
    Role.CODE: "份额代码 分级代码 下属基金代码 下属分级基金的交易代码 class_code 基金代码 fund_code ts_code fcode "
    "产品代码 证券代码 指数代码 index_code 交易代码 wind代码 wind_code f_info_windcode s_info_windcode thscode 代码 "
    "code symbol ticker sec_code 基金编码 资产代码 基金编号 产品编号 基金主代码 share_class class series",
    Role.NAME: "份额名称 份额简称 份额类别 份额类型 基金简称 基金名称 产品名称 产品简称 证券简称 证券名称 指数名称 "
    "指数简称 指数中文简称 fund_name sec_name shortname 名称 简称 name 类别 fund",
    Role.NAV: "单位净值 基金份额净值 份额净值 基金单位净值 每份净值 unit_nav dwjz f_nav_unit nav_unit nav_per_share "
    "nav_per_unit unit_net_value net_asset_value_per_share nav 最新单位净值 最新净值 基金净值 产品净值 net_value "
    "资产份额净值 jjjz 净值",
    Role.CUMULATIVE: "累计净值 累计单位净值 单位累计净值 基金份额累计净值 份额累计净值 累计份额净值 基金累计净值 "
    "累积净值 cumulative_nav accum_nav ljjz acc_nav nav_acc cum_nav accumulated_nav f_nav_accumulated sum_value "
    "acc_net_value acc_unit_nav 资产份额累计净值",
    Role.DIVIDEND: "分红送配 fhsp 每份分红 每份派现 单位分红 每份红利 每份基金份额分红 分红金额 分红 dividend "
    "dividend_per_share div_cash 分红方案 分红信息 每10份分红 每10份派现 每10份基金份额分红 每十份分红 fhfcz",
    Role.PER_10K: "每万份收益 万份收益 每万份基金净收益 每万份基金已实现收益 每万份基金份额已实现收益 "
    "每万份已实现收益 每万份基金收益 万份基金单位收益 万份基金收益 万份单位收益 每万份净收益 万份净收益 日每万份收益 "
    "per_10k income_per_10k income_per_10000 income_per_10,000_shares mfd_daily_yield mmf_unityield f_info_unityield "
    "daily_profit wfsy dwsy 每百份收益 百份收益 每百份基金已实现收益 income_per_100_shares income",
    Role.YIELD: "7日年化收益率 七日年化收益率 7日年化 七日年化 7日年化收益 七日年化收益 最近7日年化收益率 "
    "近7日年化收益率 最近七日年化收益率 7日年收益率 yield_7d yield_7d_pct 7_day_yield seven_day_yield "
    "mfd_7daily_yield mmf_annualizedyield f_info_yearlyroe weekly_yield latest_weekly_yield qrnh qrnhsyl nhsyl",
    Role.BASIS: "income_per_shares per_shares 收益单位",
    Role.LEVEL: "收盘价 收盘 收盘点位 收盘指数 close s_dq_close closing_price 财富指数 指数值 指数点位 点位 level "
    "index_level 指数 value",
    Role.RATE: "存款利率 存款基准利率 一年期存款利率 年利率 利率 deposit_rate rate",
}
WORDS = {fold(word): (role, rank) for role, words in SPELLINGS.items() for rank, word in enumerate(words.split())}
FIGURE_WORDS = sorted((word for word, (role, _rank) in WORDS.items() if role not in KEYS), key=len, reverse=True)
# Headers that people word freely, matched whole once they are folded. They rank after every spelling.
_OF = "(?:当日|今日|本日|最新|历史|基金|产品|份额|单位|每份)*"
_VALUE = "(?:unit)?(?:nav|nv|netvalue|netassetvalue|networth|(?<=unit)value)(?:(?:per|/)(?:unit|share))?"
_WEEK = "(?:7|seven)d(?:ays?)?"
PHRASES = {
    Role.NAV: rf"{_OF}净值|{_VALUE}",
    Role.CUMULATIVE: rf"{_OF}累[计积]{_OF}净值(?:\(含分红\))?|tot(?:al)?(?:net)?value"
    rf"|(?:acc?|accum|accumulated|accumulative|cum|cumulative)(?:{_VALUE}|worth|value)",
    Role.DIVIDEND: rf"{_OF}(?:每(?:10|十)份{_OF})?(?:现金)?(?:分红|派息|派现|红利)(?:金额|数|/拆分)?"
    r"(?:\(每(?:10|十)?份\))?"
    r"|(?:cash)?(?:dividends?|distributions?)(?:per(?:10)?(?:units?|shares?)?)?",
    Role.PER_10K: rf"{_OF}日?每?(?:万份|万元|百份|万份\(百份\)){_OF}日?(?:净|已实现)?收益"
    r"|(?:daily)?(?:net)?(?:income|profit|earnings|return)?per10(?:k|,?000)(?:shares|units)?",
    Role.YIELD: r"(?:最?近)?[7七][日天](?:收益折算的?)?(?:年化?)?(?:收益)?率?|年化收益率"
    rf"|{_WEEK}(?:annuali[sz]ed)?(?:yield|return)|(?:annuali[sz]ed|yield)+{_WEEK}",
}
# What a header that isn't known may still be about.
HINTS = {
    Role.CUMULATIVE: r"累[计积].*净值|^(?:acc|cum|tot).*(?:nav|value|price|worth)|^total$",
    Role.DIVIDEND: r"^(?!累计|acc|cum|tot).*(?:分红|派息|派现|dividend)(?!方式|日|date)",
    Role.YIELD: r"(?<!\d)[7七][日天]|(?<!\d)7d|seven",
}
SIMPLIFIED = str.maketrans("淨單計積額萬紅碼稱產現時間類別幣證價盤數點", "净单计积额万红码称产现时间类别币证价盘数点")
UNIT = re.compile(
    r"[(\[](?:单位:?)?(?:元|元/(?:10|万|百)?份|人民币元?|yuan|cny|rmb|%|点|必填|yyyy.?mm.?dd|)[)\]](?:\s*[元%]$)?"
    r"|%$|\[交易日期\]",
    re.IGNORECASE,
)
# Figures that are named after a NAV and aren't that day's.
DERIVED = re.compile(
    r"复权|增长|涨|跌|估算|估值|[前上昨]一?[日期]|资产|累计|变动|万元|亿元|adj|prev|growth", re.IGNORECASE
)
# A class's name, which may have such a word too: 稳健增长A. It ends with the letter or the code.
NAMED = re.compile(r"^(?!复权|估算|[前上昨]一?[日期]|累计).*?[^\x00-\x7f].*(?:[A-Z]|\d{6})")
BILINGUAL = re.compile(r"([^a-z()/]+)[(/]?([a-z]{3,})\)?")


@dataclass(frozen=True)
class Heading:
    role: Role
    text: str
    rank: int = 0
    owner: str = ""
    day: date | None = None
    # A column of remarks, of which some tell of a dividend.
    is_remarks: bool = False


@lru_cache(maxsize=4096)
def heading_of(cell: str) -> Heading | None:
    """From 单位净值, DWJZ, A类份额净值(元), 006519.OF 累计净值 or 2024-02-07-单位净值."""
    if not 0 < len(cell) <= 100:
        return None
    text = UNIT.sub("", cell.lstrip("#").translate(SIMPLIFIED)).strip()
    folded = fold(text)
    if both := BILINGUAL.fullmatch(folded):
        folded = both[1] if both[1] in WORDS and not DERIVED.search(both[2]) else folded
    if folded in WORDS:
        role, rank = WORDS[folded]
        return Heading(role, cell, rank)
    if phrased := next((role for role, phrase in PHRASES.items() if re.fullmatch(phrase, folded)), None):
        return Heading(phrased, cell, len(WORDS))
    word = next((word for word in FIGURE_WORDS if word in folded), None)
    if word is None:
        return None
    rest = re.sub(r"[\s_\-]*".join(map(re.escape, word)), " ", text, count=1, flags=re.IGNORECASE)
    role, rank = WORDS[word]
    if DERIVED.search("".join(NAMED.sub("", part) for part in rest.split(" "))):
        return None
    if WRITTEN_DAY.fullmatch(rest.strip(" -_()\r\n")):
        return Heading(role, cell, rank, day=day_in(rest))
    owner = code_in(rest) or (rest.strip(" -_:()[]") if letter_in(rest) else "")
    if re.fullmatch(r"_[abce]|[abce]_", rest.strip()):
        owner = rest.strip(" _").upper()
    return Heading(role, cell, rank, owner) if owner else None


def may_be(role: Role, cell: str) -> bool:
    """Whether a header that isn't known has the words of a figure."""
    return len(cell) <= 100 and not heading_of(cell) and bool(re.search(HINTS[role], fold(cell)))


def role_named_in(title: str) -> Role | None:
    """The one figure that a title such as 单位净值一览 or “nav 2024” says a table holds."""
    words = re.sub(r"[_\-.]", " ", title).casefold()
    if "复权" in words or "adj" in words:
        return None
    for role, pattern in (
        (Role.PER_10K, r"万份|10k"),
        (Role.YIELD, r"年化"),
        (Role.CUMULATIVE, r"累计|\b(acc|accum|cumulative)\b"),
        (Role.NAV, r"净值|\bnavs?\b"),
        (Role.LEVEL, r"收盘|指数|\b(close|index)\b"),
    ):
        if re.search(pattern, words):
            return role
    return None

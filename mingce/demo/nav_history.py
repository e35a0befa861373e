"""The demo's history import: a vendor's week of NAVs, of which the register lacks only the half-year's end."""

from datetime import date, timedelta
from hashlib import sha256
from io import BytesIO

from core.models import User
from core.roles import Role
from funds.files import Content, read_history
from funds.models import Nav
from funds.operations import load_calendar
from registry.history_files import take_history

SHARE_CLASS, HALF_YEAR_END = "015009", date(2024, 6, 30)
NAME = f"{SHARE_CLASS}历史净值（模拟数据）.csv"


def play() -> None:
    week = Nav.objects.filter(share_class=SHARE_CLASS, day__range=(HALF_YEAR_END - timedelta(days=6), HALF_YEAR_END))
    navs = list(week.order_by("-day").values_list("day", "nav"))
    rows = [f"{SHARE_CLASS}.OF,{day},{nav:.4f}" for day, nav in [(HALF_YEAR_END, navs[0][1]), *navs]]
    content = "\r\n".join(["基金代码,净值日期,单位净值", *rows, ""]).encode("gb18030")
    history = read_history(BytesIO(content), NAME, Content.NAV, load_calendar())
    publisher = User.objects.get(username=Role.PUBLISHER)
    take_history(history, {}, publisher, name=NAME, sha256=sha256(content).hexdigest())

"""The demo's uploads: a distributor's file that was refused, and the mended one, for the visitor to take in."""

from io import BytesIO

from django.conf import settings
from django.utils import translation

from core.models import User
from core.roles import Role
from mingce.demo import BUSINESS_DATE, people
from registry.models import Upload
from registry.uploads.operations import receive

HEADER = "销售机构,申请编号,申请时间,基金账号,业务类型,基金代码,申请金额"


def play() -> None:
    rows = [
        f'{people.BANK},SIMFILE{place:03},{BUSINESS_DATE:%Y/%m/%d} 9:{place:02},{account},申购,015008,"{place},000.00"'
        for place, account in enumerate(people.CROWD[:12], 1)
    ]
    spoilt = [rows[0].replace(people.CROWD[0], "9.9E+11"), rows[1].replace(".00", ".005"), *rows[2:]]
    operator = User.objects.get(username=Role.OPERATOR)
    for name, lines in (("模拟银行申请.csv", spoilt), ("模拟银行申请（更正）.csv", rows)):
        content = "\r\n".join(["模拟银行交易申请（模拟数据）", HEADER, *lines, ""]).encode("gb18030")
        with translation.override(settings.LANGUAGE_CODE):
            receive(Upload.Kind.APPLICATIONS, name, BytesIO(content), operator)

"""CSV and its kin, through the table reader and the readers that are built on it."""

import os
from contextlib import contextmanager
from datetime import date
from io import BytesIO
from pathlib import Path
from random import Random

from core.problems import BadInput
from custody.bank.reading import read_statement
from custody.supervision.holdings_file import read_holdings
from funds.files import Content, read_history
from funds.operations import bundled_calendar
from tests.soak.fuzz import mutations, tables

CALENDAR = bundled_calendar()
READERS = [
    lambda file: read_statement(file, "fuzzed"),
    lambda file: read_holdings(file, "fuzzed", "006519", date(2024, 3, 29)),
    *(lambda file, content=content: read_history(file, "fuzzed", content, CALENDAR) for content in Content),
]
SEEDS = [
    "class,name,day,method,shares,id,at,discount,nav\n"
    "006519,张三,2024-02-07,,266.65,A1,2024-02-07 09:30:00,0.1,1.0560\n"
    "015008,王𠮷䶮,2024-02-08,reinvest,1200.00,002,2024-02-08T14:59:59,1,-0.5\n",
    "持有人名册\r\n\r\n基金代码;姓名;日期;份额(份);at;discount;id\r\n"
    '6519;"李\r\n四";2024年2月7日;"¥1,266.65";45329.5;一折;="007"\r\n'
    "15008;'=1;7 Feb 2024;１２;13/02/2024 下午2点30分 +09:00;10%;6,519.0\r\n合计;;;1,278.65\r\n制表人\r\n",
    "交易日期,交易时间,借方发生额,贷方发生额,余额,对方户名,对方账号,流水号,摘要\n"
    "20240207,093000,100.00,,900.00,甲,6222 0001,S1,赎回\n2024/2/8,10:00,,50,950,乙,62220002,S2,申购\n",
    "交易时间\t金额\t借贷标志\n2024-02-07 09:30:00\t(100.00)\t借\n2024-02-08 09:30:00\t5\t贷\n",
    "净值日期,单位净值,累计净值,日增长率,分红送配\n2024-02-08,1.0560,1.1560,0.10%,\n2024-02-07,1.0549,1.1549,-0.01%,每份派现金0.0100元\n",
    "日期,每万份收益,七日年化\n2024-02-07,0.4321,1.580%\n2024-02-08~2024-02-09,0.8642,1.581%\n",
    "<html><!-- x --><table><tr><th rowspan=2>class<th colspan='1'>name<th>day<th>净值</tr>\n"
    "<tr><td>a &amp; &#20013;<br><td>2024-02-07<td>1.0560<tr><td>006519<td>b<td>2024-02-08<td>1.05</table></html>",
]
HOLDINGS = Path(__file__).parents[2] / "custody/holdings-2024Q1.csv"
ENCODINGS = ["utf-8-sig", "gb18030", "utf-16", "utf-16-be", "utf-32"]
CELL = rb"[^,;\t\r\n]+"
CELLS = [*mutations.ODD_TEXT, "合计", "N/A", "0001-01-01", "9999-12-31 23:59:59-23:59", "2099-12-31 24:00:00", "1E+400"]


@contextmanager
def prepared():
    encoded = [seed.encode(encoding) for seed, encoding in zip(SEEDS, ENCODINGS, strict=False)]
    yield [*map(str.encode, SEEDS), *encoded, HOLDINGS.read_bytes()], os.environ


def mutate(data, max_size, seed):
    random = Random(seed)
    match random.randrange(7):
        case 0:
            data = mutations.with_another_number(data, random)
        case 1:
            data = mutations.with_lines_moved(data, random)
        case 2:
            data = mutations.replaced(data, CELL, random, lambda _old: random.choice(CELLS).encode())
        case 3:
            data = mutations.replaced(data, rb"[ -~]", random, lambda _old: random.choice(CELLS).encode())
        case 4:
            data = mutations.replaced(data, rb"[ -~]", random, lambda old: old * random.choice([2, 30, 5000]))
        case _:
            data = mutations.blindly(data)
    return data[:max_size]


def check(data):
    assert tables.read(data) == tables.read(data, tables.CELL_BY_CELL)
    for read in READERS:
        try:
            read(BytesIO(data))
        except BadInput as refusal:
            mutations.must_be_clear(refusal.problems)

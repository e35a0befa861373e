from decimal import Decimal

import pypdfium2
import pytest

from core.pdf import Document, Section, in_chinese, render_pdf
from tests.pdfs import text_in


def picture_of(name):
    page = pypdfium2.PdfDocument(render_pdf(Document(name, "", [])))[0]
    return bytes(page.render().buffer)


def test_rare_characters_have_glyphs_of_their_own():
    assert "刘䶮𠮷" in text_in(render_pdf(Document("对账单", "登记中心", [Section(facts=[("持有人", "刘䶮𠮷")])])))
    # The last is a private-use character, so it shows what a missing glyph looks like.
    assert len({picture_of(name) for name in ("䶮", "𠮷", "吉", "\U0010fffd")}) == 4


@pytest.mark.parametrize("text", ['#panic("x") *a* _b_ $c$ <d> @e', '"] \\ // f /* `g` = h --- ~'])
def test_markup_stays_text_in_every_place(text):
    section = Section(text, [(text, text)], [text], [[text]], [text])
    # The issuer and the title are in the footer again.
    assert text_in(render_pdf(Document(text, text, [section]))).count(text) == 10


def test_a_long_table_repeats_its_header_and_prints_the_same_again():
    rows = [[f"row{number}", Decimal("-1234.50"), None] for number in range(100)]
    document = Document("Title", "Issuer", [Section(columns=["Name", "Figure", "Other"], rows=rows)])
    pdf = render_pdf(document)
    assert text_in(pdf).count("Name Figure Other") == len(pypdfium2.PdfDocument(pdf)) > 1
    assert "row99-1,234.50—" in text_in(pdf).replace(" ", "")
    assert render_pdf(document) == pdf


def test_the_demo_says_that_its_papers_are_simulated(settings):
    for settings.DEMO in (True, False):
        with in_chinese():
            assert ("模拟数据" in text_in(render_pdf(Document("Title", "Issuer", [])))) is settings.DEMO

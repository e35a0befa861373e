import pypdfium2


def text_in(pdf):
    """All of a PDF's text, with single spaces."""
    return " ".join(" ".join(page.get_textpage().get_text_bounded() for page in pypdfium2.PdfDocument(pdf)).split())

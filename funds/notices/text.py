"""A notice's Markdown, as safe HTML and as the words that a search looks through."""

import html
import re
import unicodedata

import nh3
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline, emphasis

TAGS = {"p", "br", "hr", "blockquote", "pre", "code", "strong", "em", "s", "a", "ul", "ol", "li"}
TAGS |= {"h1", "h2", "h3", "h4", "h5", "h6", "table", "thead", "tbody", "tr", "th", "td"}
ATTRIBUTES = {"a": {"href", "title"}, "ol": {"start"}, "th": {"style"}, "td": {"style"}}
# They come with text pasted from a word processor, and XML, hence the feed, has no way to carry them.
CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")


def _emphasis_beside_chinese(state: StateInline, silent: bool) -> bool:
    """CommonMark wants a space outside `**` that has punctuation inside it, and Chinese has no spaces."""
    start, first = state.pos, len(state.delimiters)
    if not emphasis.tokenize(state, silent):
        return False
    before = state.src[start - 1] if start else " "
    after = state.src[state.pos] if state.pos < state.posMax else " "
    if state.src[start] == "*" and {"W", "F"} & set(map(unicodedata.east_asian_width, before + after)):
        for delimiter in state.delimiters[first:]:
            delimiter.open, delimiter.close = not after.isspace(), not before.isspace()
    return True


# No images: one from elsewhere could be changed after the notice was published.
_markdown = MarkdownIt("js-default", {"breaks": True}).disable("image")
_markdown.inline.ruler.at("emphasis", _emphasis_beside_chinese)


def to_html(markdown: str) -> str:
    return nh3.clean(
        CONTROLS.sub(" ", _markdown.render(markdown)),
        tags=TAGS,
        attributes=ATTRIBUTES,
        filter_style_properties={"text-align"},
        url_schemes={"http", "https", "mailto", "tel"},
    )


def tidy(text: str) -> str:
    return CONTROLS.sub(" ", re.sub(r"\r\n?", "\n", text)).strip()


def folded(text: str) -> str:
    """Without the differences that a search ignores: case, and full or half width."""
    return unicodedata.normalize("NFKC", text).casefold()


def plain_text(markdown: str) -> str:
    return html.unescape(nh3.clean(to_html(markdown), tags=set()))

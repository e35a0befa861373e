"""Every message in the source has one Chinese text that fits it, and every Chinese text has a message."""

import ast
import gettext
import re
from collections import defaultdict
from pathlib import Path

import polib
import pytest
from django.utils.translation import templatize

from mingce.translations import COMPILED, catalogues, compile_translations

ROOT = Path(__file__).parent.parent
PLAIN = {"_", "gettext", "gettext_lazy", "gettext_noop", "ngettext", "ngettext_lazy"}
WITH_CONTEXT = {"pgettext", "pgettext_lazy", "npgettext", "npgettext_lazy"}
STRING = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
TEMPLATE_CALL = re.compile(rf"(?:n?p?gettext|_)\({STRING}(?:, {STRING})*")
PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[-+#0-9.]*[sdfr]|\{\w*\}")


def python_messages(source):
    """Each (context, message) in some code. An f-string, which could never be looked up, gives its own source."""
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, ast.Call) or not node.args:
            continue
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if name not in PLAIN | WITH_CONTEXT:
            continue
        context, message = node.args[:2] if name in WITH_CONTEXT else (None, node.args[0])
        if isinstance(message, ast.Constant):
            yield context and context.value, message.value
        elif isinstance(message, ast.JoinedStr):
            yield None, ast.unparse(message)


def template_messages(source):
    for call in TEMPLATE_CALL.findall(templatize(source)):
        yield from python_messages(f"{call})")


@pytest.fixture(scope="module")
def messages():
    packages = [init.parent for init in ROOT.glob("*/__init__.py") if init.parent.name != "tests"]
    code = [path for package in packages for path in package.rglob("*.py") if "migrations" not in path.parts]
    templates = [path for path in (ROOT / "templates").rglob("*") if path.is_file()]
    return {
        message: path.relative_to(ROOT)
        for paths, extract in ((code, python_messages), (templates, template_messages))
        for path in paths
        for message in extract(path.read_text(encoding="utf-8"))
    }


@pytest.fixture(scope="module")
def entries():
    return [(path.name, entry) for path in catalogues() for entry in polib.pofile(str(path))]


def key(entry):
    return entry.msgctxt, entry.msgid


def chinese(entry):
    return entry.msgstr or entry.msgstr_plural.get(0, "")


def assert_none(faults):
    assert not faults, "\n" + "\n".join(sorted(faults))


def test_every_message_has_chinese(messages, entries):
    translated = {key(entry) for _, entry in entries if entry.translated()}
    assert_none([f"{path}: {message}" for message, path in messages.items() if message not in translated])


def test_every_entry_is_used(messages, entries):
    assert_none([f"{name}: {key(entry)}" for name, entry in entries if key(entry) not in messages])


def test_catalogues_agree(entries):
    texts = defaultdict(dict)
    for name, entry in entries:
        texts[key(entry)][chinese(entry)] = name
    assert_none([f"{message}: {found}" for message, found in texts.items() if len(found) > 1])


def test_placeholders_match(entries):
    def placeholders(text):
        return set(PLACEHOLDER.findall(text.replace("%%", "")))

    assert_none(
        [
            f"{name}: {entry.msgid}"
            for name, entry in entries
            if placeholders(entry.msgid_plural or entry.msgid) != placeholders(chinese(entry))
        ]
    )


def test_extraction_finds_each_way_of_marking_text():
    code = '_("a" "b"); translation.pgettext_lazy("menu", "c"); ngettext("d", "ds", n); _(f"e{x}"); _(name)'
    assert set(python_messages(code)) == {(None, "ab"), ("menu", "c"), (None, "d"), (None, "f'e{x}'")}
    page = """{% translate "it's" %} <c-card title="{{ _('b') }}"> {% translate "c" context "menu" %} gettext("no")
        {% blocktranslate trimmed count n=1 %} {{ n }} day {% plural %} {{ n }} days {% endblocktranslate %}"""
    assert set(template_messages(page)) == {(None, "it's"), (None, "b"), ("menu", "c"), (None, "%(n)s day")}


@pytest.fixture
def locale(tmp_path):
    (tmp_path / "zh_Hans").mkdir()
    (tmp_path / "zh_Hans/a.po").write_text('msgid "Fund"\nmsgstr "基金"\n', encoding="utf-8")
    (tmp_path / "zh_Hans/b.po").write_text('msgid "Fee"\nmsgstr "费用"\n', encoding="utf-8")
    return tmp_path


def translate(folder, *texts):
    with (folder / COMPILED).open("rb") as file:
        return list(map(gettext.GNUTranslations(file).gettext, texts))


def test_catalogues_are_merged_only_when_stale(locale):
    assert translate(compile_translations(locale), "Fund", "Fee") == ["基金", "费用"]
    first = (locale / COMPILED).stat()
    compile_translations(locale)
    assert (locale / COMPILED).stat().st_ino == first.st_ino
    (locale / "zh_Hans/b.po").unlink()
    assert translate(compile_translations(locale), "Fund", "Fee") == ["基金", "Fee"]


def test_an_installation_that_cannot_be_written_to_still_gets_chinese(locale):
    # A file in the folder's place stops root too, which permissions would not.
    (locale / COMPILED).parent.touch()
    folder = compile_translations(locale)
    assert folder != locale
    assert translate(folder, "Fund") == ["基金"]

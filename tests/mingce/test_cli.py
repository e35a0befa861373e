import subprocess
import sys

from django.core.management import get_commands

from tests.mingce.servers import mingce


def test_the_settings_are_not_read_before_the_command_has_prepared_the_environment():
    script = "import mingce.cli, django.conf; print(django.conf.settings.configured)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_the_bare_command_explains_each_of_ours_and_none_of_djangos():
    lines = mingce(LC_ALL="zh_CN.UTF-8").stdout.splitlines()
    explained = dict(line.split(maxsplit=1) for line in lines if line.startswith("  "))
    assert set(explained) == {name for name, app in get_commands().items() if app == "mingce"}
    assert not any(text.isascii() for text in explained.values())

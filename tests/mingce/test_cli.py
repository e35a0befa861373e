import subprocess
import sys


def test_the_settings_are_not_read_before_the_command_has_prepared_the_environment():
    script = "import mingce.cli, django.conf; print(django.conf.settings.configured)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"

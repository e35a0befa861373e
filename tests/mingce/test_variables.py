import pytest

from mingce import variables


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("MINGCE_ACCOUNTS_PER_PART", ["500"], ["0", "-1", "10,000", "1e4"]),
        ("MINGCE_API_RATE_PUBLIC", ["60"], ["off", "60/min"]),
        ("MINGCE_HTTPS", ["1", "True", "false"], ["ture", "https"]),
        ("ALLOWED_HOSTS", ["a.cn, .b.cn,[::1],10.0.0.5,", "*"], ["https://a.cn", "a.cn:8000", "a.cn，b.cn", "*.a.cn"]),
        ("MINGCE_SITE_URL", ["https://a.cn/"], ["a.cn"]),
        ("MINGCE_SMS_SENDER", ["os.getcwd"], ["getcwd", "os.absent", "os.sep", ".send", ".a.send"]),
    ],
)
def test_a_value_that_cannot_be_used_is_refused_by_its_name(name, good, bad):
    assert [value for value in ["", *good, *bad] if name in variables.first_fault({name: value})] == bad


def test_spaces_between_hosts_are_no_part_of_their_names():
    assert variables.hosts_in({"ALLOWED_HOSTS": "a.cn, b.cn "}) == ["a.cn", "b.cn"]


def test_an_empty_count_is_its_default(monkeypatch):
    monkeypatch.setenv("MINGCE_ACCOUNTS_PER_PART", "")
    assert variables.count("MINGCE_ACCOUNTS_PER_PART", 10_000) == 10_000

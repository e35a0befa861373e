import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.approvals import approve
from core.models import Approval, AuditEvent
from registry.exchange.tasks import keep_exchanging
from registry.models import Application, Distributor, ExchangeFile, Registrar
from tests.deliveries import INDEX, TRADES, data, exchanging_office, index
from tests.web.cast import person, signed_in, text_of


@pytest.fixture
def operator(db):
    exchanging_office()
    return signed_in("operator")


def upload(client, files, distributor="B1"):
    sent = [SimpleUploadedFile(name, content) for name, content in files.items()]
    return client.post(reverse("console:exchange-upload"), {"distributor": distributor, "chosen": sent}, follow=True)


def test_files_are_uploaded_listed_and_downloaded_and_a_refusal_is_explained(operator):
    waiting = upload(operator, {TRADES: data("A")[:-10]})
    assert "Waiting to be taken in" in text_of(waiting)
    keep_exchanging()
    assert "OFDCFEND The closing line is missing" in text_of(operator.get(waiting.request["PATH_INFO"]))

    upload(operator, {INDEX: index(TRADES), TRADES: data("A")})
    keep_exchanging()
    assert Application.objects.get().serial == "A"
    assert "was taken in before" in text_of(upload(operator, {TRADES: data("A")}))

    def listed(**filters):
        return [file.name for file in operator.get(reverse("console:exchange"), filters).context["page"].rows]

    assert listed(state="taken", day="2025-06-09") == [TRADES, INDEX]
    assert listed(distributor="B2") == []
    taken = ExchangeFile.objects.get(type="03", state="taken")
    assert operator.get(reverse("console:exchange-original", args=[taken.pk])).getvalue() == data("A")
    assert AuditEvent.objects.filter(action="Downloaded a distributor’s file", subject=TRADES).exists()
    assert taken.sha256.encode() in operator.get(reverse("console:exchange"), {"export": "csv"}).getvalue()


def test_a_file_uploaded_for_the_wrong_distributor_is_not_kept_for_it(operator):
    assert "from B1, but distributor B2 brought it" in text_of(upload(operator, {TRADES: data("A")}, "B2"))
    assert "This field is required" in text_of(upload(operator, {}))
    assert not ExchangeFile.objects.exists()


def test_the_settings_change_only_with_a_second_person(operator):
    admin, reviewer = signed_in("admin"), person("reviewer")
    assert "at most 9 letters and digits" in text_of(admin.post(reverse("console:registrar-code"), {"code": "T_A"}))
    admin.post(reverse("console:registrar-code"), {"code": "H0"})
    settings = {"exchanges_files": "on", "file_version": "22", "zero_discount_is_free": "on"}
    operator.post(reverse("console:exchange-settings", args=["B1"]), settings)
    assert (Registrar.objects.get().code, Distributor.objects.get(code="B1").file_version) == ("TA", 21)
    for approval in Approval.objects.all():
        approve(approval.pk, reviewer)
    assert "Registrar’s code H0" in text_of(admin.get(reverse("console:settings")))
    page = text_of(operator.get(reverse("console:distributor", args=["B1"])))
    assert "File version 22 A discount of zero means free Yes" in page

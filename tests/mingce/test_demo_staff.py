from core.approvals import approve
from core.models import Approval, User
from mingce.demo import staff_history
from tests.web.cast import person


def test_the_demo_has_a_second_admin_each_outcome_and_a_change_to_approve(db):
    people = {role: person(role, username=role) for role in ("admin", "reviewer", "operator")}
    staff_history.play()
    states = list(Approval.objects.order_by("id").values_list("state", flat=True))
    assert states == ["approved", "approved", "declined", "withdrawn", "waiting"]
    second = User.objects.get(username="admin2")
    assert second.has_role("admin") and second.check_password("mingce-demo")
    approve(Approval.objects.get(state="waiting").pk, people["admin"])
    assert User.objects.get(username="trainee").roles == ["operator"]

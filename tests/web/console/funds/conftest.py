import pytest
from django.urls import resolve, reverse
from django.utils import translation

from core.approvals import approve
from core.models import Approval
from tests.web.cast import person, signed_in


class Desk:
    """An operator at the console, and a reviewer beside them."""

    def __init__(self):
        self.client, self.reviewer = signed_in("operator"), person("reviewer")

    def get(self, route, *args, **query):
        return self.client.get(reverse(f"console:{route}", args=args), query)

    def post(self, route, *args, data):
        return self.client.post(reverse(f"console:{route}", args=args), data)

    def propose(self, route, *args, data):
        response = self.post(route, *args, data=data)
        assert response.status_code == 302, response.context["form"].errors
        [approval_id] = resolve(response["Location"]).kwargs.values()
        assert self.client.get(response["Location"]).status_code == 200
        return Approval.objects.get(pk=approval_id)

    def make(self, route, *args, data):
        """Propose and approve. Gives what the approver saw, as (label, before, after)."""
        approval = self.propose(route, *args, data=data)
        approve(approval.pk, self.reviewer)
        return [tuple(line[:3]) for line in approval.lines]

    def errors(self, route, *args, data):
        waiting = Approval.objects.count()
        response = self.post(route, *args, data=data)
        assert (response.status_code, Approval.objects.count()) == (200, waiting)
        return {field: " ".join(causes) for field, causes in response.context["form"].errors.items()}


@pytest.fixture
def desk(register):
    with translation.override("en"):
        yield Desk()


@pytest.fixture
def new_fund():
    """The form of a fund that is offered on the register's first two days, and takes effect on Friday."""
    return {
        "name": "示例债券型证券投资基金",
        "short_name": "示例债券",
        "kind": "bond",
        "manager": "示例基金",
        "custodian": "示例银行",
        "offering_from": "2025-06-09",
        "offering_to": "2025-06-10",
        "effective": "2025-06-13",
        "purchases_from": "2025-06-16",
        "redemptions_from": "2025-06-16",
        "investors": ["individual"],
        "dividend_methods": "cash reinvest",
        "class[1].code": "000100",
        "class[1].name": "A",
        "class[1].min_purchase": "10",
        "class[1].min_redemption": "1",
        "class[1].min_balance": "1",
        "class[1].subscription_fee[1].from": "0",
        "class[1].subscription_fee[1].rate": "1%",
    }

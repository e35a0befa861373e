from django.urls import path

from web import keys
from web.console.oversight import approvals, staff, trail, verifications

urlpatterns = [
    path("approvals/", approvals.queue, name="approvals"),
    path("approvals/<int:approval_id>/", approvals.detail, name="approval"),
    path("audit/", trail.trail, name="audit"),
    path("verifications/", verifications.verifications, name="verifications"),
    path("keys/", keys.staff_keys, name="keys"),
    path("keys/<int:key_id>/revoke/", keys.revoke_staff_key, name="revoke-key"),
    path("distributor-keys/", keys.distributor_keys, name="distributor-keys"),
    path("distributor-keys/new/", keys.new_distributor_key, name="new-distributor-key"),
    path("distributor-keys/<int:key_id>/revoke/", keys.revoke_key_of_distributor, name="revoke-distributor-key"),
    path("staff/", staff.members, name="staff"),
    path("staff/new/", staff.new_member, name="new-staff"),
    path("staff/<int:user_id>/", staff.member, name="staff-member"),
]

from django.urls import path

from web.console.oversight import approvals, staff, trail

urlpatterns = [
    path("approvals/", approvals.queue, name="approvals"),
    path("approvals/<int:approval_id>/", approvals.detail, name="approval"),
    path("audit/", trail.trail, name="audit"),
    path("staff/", staff.members, name="staff"),
    path("staff/new/", staff.new_member, name="new-staff"),
    path("staff/<int:user_id>/", staff.member, name="staff-member"),
]

from django.urls import path

from web.api.staff import approvals, figures, payments, runs

urlpatterns = [
    path("figures/", figures.Figures.as_view(), name="api-staff-figures"),
    path("figures/verify/", figures.Verification.as_view(), name="api-staff-verify"),
    path("figures/publish/<str:code>/", figures.Publishing.as_view(), name="api-staff-publish"),
    path("payments/", payments.Payments.as_view(), name="api-staff-payments"),
    path("payments/record/", payments.Recording.as_view(), name="api-staff-record-payments"),
    path("payments/undo/", payments.Undoing.as_view(), name="api-staff-undo-payments"),
    path("intake/close/", runs.ClosingIntake.as_view(), name="api-staff-close-intake"),
    path("runs/", runs.Runs.as_view(), name="api-staff-runs"),
    path("runs/<int:id>/", runs.OneRun.as_view(), name="api-staff-run"),
    path("runs/<int:id>/propose-decision/", runs.ProposingDecision.as_view(), name="api-staff-propose-decision"),
    path("runs/<int:id>/post/", runs.Posting.as_view(), name="api-staff-post-run"),
    path("runs/<int:id>/propose-posting/", runs.ProposingPosting.as_view(), name="api-staff-propose-posting"),
    path("runs/<int:id>/release/", runs.Releasing.as_view(), name="api-staff-release-run"),
    path("approvals/", approvals.Approvals.as_view(), name="api-staff-approvals"),
    path("approvals/<int:id>/", approvals.OneApproval.as_view(), name="api-staff-approval"),
    path("approvals/<int:id>/approve/", approvals.Approving.as_view(), name="api-staff-approve"),
    path("approvals/<int:id>/decline/", approvals.Declining.as_view(), name="api-staff-decline"),
    path("approvals/<int:id>/withdraw/", approvals.Withdrawing.as_view(), name="api-staff-withdraw"),
]

from django.urls import path

from web.api.distributors import accounts, adjustments, applications, files, results, settlements

urlpatterns = [
    path("accounts/", accounts.Accounts.as_view(), name="api-distributor-accounts"),
    path("accounts/<str:account>/", accounts.OneAccount.as_view(), name="api-distributor-account"),
    path("applications/", applications.Applications.as_view(), name="api-distributor-applications"),
    path("applications/<str:id>/", applications.OneApplication.as_view(), name="api-distributor-application"),
    path("batches/", applications.Batches.as_view(), name="api-distributor-batches"),
    path("cancellations/", applications.Cancellations.as_view(), name="api-distributor-cancellations"),
    path("confirmations/", results.Confirmations.as_view(), name="api-distributor-confirmations"),
    path("adjustments/", adjustments.Adjustments.as_view(), name="api-distributor-adjustments"),
    path("balances/", results.Balances.as_view(), name="api-distributor-balances"),
    path("settlements/", settlements.Settlements.as_view(), name="api-distributor-settlements"),
    path("files/", files.Files.as_view(), name="api-distributor-files"),
    path("files/<int:id>/", files.OneFile.as_view(), name="api-distributor-file"),
    path("files/<int:id>/content/", files.FileContent.as_view(), name="api-distributor-file-content"),
]

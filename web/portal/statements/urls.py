from django.urls import path

from web.portal.statements import views

urlpatterns = [
    path("statements/", views.statements, name="statements"),
    path("statements/account-confirmation.pdf", views.account_confirmation_pdf, name="account-confirmation-pdf"),
    path("statements/proof-of-holdings.pdf", views.proof_of_holdings_pdf, name="proof-of-holdings-pdf"),
    path("confirmations/<int:confirmation_id>.pdf", views.confirmation_pdf, name="confirmation-pdf"),
]

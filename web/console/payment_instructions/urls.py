from django.urls import path

from web.console.payment_instructions import lists, views

ONE = "payment-instructions/<int:instruction_id>/"

urlpatterns = [
    path("payment-instructions/", views.instructions, name="payment-instructions"),
    path("payment-instructions/draft/", views.draft, name="draft-payment-instruction"),
    path(ONE, views.instruction, name="payment-instruction"),
    path(f"{ONE}print/", views.printed, name="print-payment-instruction"),
    path(f"{ONE}sign/", views.sign, name="sign-payment-instruction"),
    path(f"{ONE}withdraw/", views.withdraw, name="withdraw-payment-instruction"),
    path(f"{ONE}execute/", views.execute, name="execute-payment-instruction"),
    path(f"{ONE}refuse/", views.refuse, name="refuse-payment-instruction"),
    path("signers/", lists.signers, name="signers"),
    path("signers/change/", lists.change_signer, name="change-signer"),
    path("bank-accounts/", lists.bank_accounts, name="bank-accounts"),
    path("bank-accounts/change/", lists.change_bank_account, name="change-bank-account"),
]

from django.urls import path

from web.console.payouts import bank, files, lists

urlpatterns = [
    path("payouts/", lists.payouts, name="payouts"),
    path("payouts/delay/", lists.delay, name="delay-payouts"),
    path("payment-files/", files.payment_files, name="payment-files"),
    path("payment-files/new/", files.new_file, name="new-payment-file"),
    path("payment-files/<int:pk>/", files.payment_file, name="payment-file"),
    path("payment-files/<int:pk>/download/", files.download, name="download-payment-file"),
    path("payment-files/<int:pk>/mark/", files.mark, name="mark-payouts"),
    path("bank/", bank.lines, name="bank"),
    path("bank/import/", bank.upload, name="import-bank-statement"),
    path("bank/match/", bank.match, name="match-bank-lines"),
    path("bank/lines/<int:pk>/", bank.resolve, name="resolve-bank-line"),
]

from django.urls import path

from web.console.review import holder_limit, large, rows, summary, workings

urlpatterns = [
    path("runs/<int:run_id>/review/", summary.review, name="review"),
    path("runs/<int:run_id>/review/dividends/", summary.dividend_totals, name="review-dividend-totals"),
    path("runs/<int:run_id>/confirmations/", rows.confirmations, name="review-confirmations"),
    path("runs/<int:run_id>/entries/", rows.entries, name="review-entries"),
    path("runs/<int:run_id>/dividends/", rows.dividends, name="review-dividends"),
    path("runs/<int:run_id>/income/", rows.incomes, name="review-income"),
    path("working/confirmations/<int:row_id>/", workings.confirmation, name="working"),
    path("working/dividends/<int:row_id>/", workings.dividend, name="dividend-working"),
    path("working/income/<int:row_id>/", workings.income, name="income-working"),
    path("working/class-changes/<int:row_id>/", workings.class_change, name="class-change-working"),
    path("working/entries/<int:row_id>/", workings.entry, name="entry-working"),
    path("runs/<int:run_id>/large/<str:fund>/", large.large, name="large"),
    path("runs/<int:run_id>/large/<str:fund>/choices/", large.choices, name="large-choices"),
    path("runs/<int:run_id>/large/<str:fund>/holders/", large.holders, name="large-holders"),
    path("runs/<int:run_id>/large/<str:fund>/cuts/", large.cuts, name="large-cuts"),
    path("runs/<int:run_id>/large/<str:fund>/decision/", large.decide, name="large-decision"),
    path("runs/<int:run_id>/holder-limit/", holder_limit.holder_limit, name="holder-limit"),
    path("runs/<int:run_id>/holder-limit/<int:application_id>/", holder_limit.rule, name="holder-ruling"),
]

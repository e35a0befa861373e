from django.urls import path

from web.console.duties import board, reports

urlpatterns = [
    path("duties/", board.duties, name="duties"),
    path("duties/<str:fund>/<str:period>/", reports.report_figures, name="report-figures"),
]

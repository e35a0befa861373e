from django.urls import path

from web.console.reports import charts, holders

urlpatterns = [
    path("holders/", holders.holders, name="holders"),
    path("charts/", charts.charts, name="charts"),
    path("charts/<str:fund>/concentration/", charts.concentration, name="concentration"),
    path("charts/<str:fund>/maturities/", charts.maturities, name="maturities"),
]

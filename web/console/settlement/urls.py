from django.urls import path

from web.console.settlement import transfer, views

urlpatterns = [
    path("settlement/", views.settlement_day, name="settlement"),
    path("cash-forecast/", views.cash_forecast, name="cash-forecast"),
    path("settlement/done/", views.record, name="record-settlements"),
    path("settlement/<int:settlement_id>/", transfer.transfer, name="settlement-transfer"),
]

from django.urls import path

from web.console.liquidation import views

urlpatterns = [
    path("liquidations/", views.liquidations, name="liquidations"),
    path("liquidations/new/", views.start, name="new-liquidation"),
    path("liquidations/<slug:code>/", views.liquidation, name="liquidation"),
    path("liquidations/<slug:code>/call-off/", views.call_off, name="call-off-liquidation"),
    path("liquidations/<slug:code>/pay/", views.pay, name="pay-liquidation"),
]

from django.urls import path

from web.console.payments import views

urlpatterns = [
    path("payments/", views.payments, name="payments"),
    path("payments/record/", views.record, name="record-payments"),
    path("payments/undo/", views.undo, name="undo-payment"),
]

from django.urls import path

from web.portal import dealing, views

app_name = "portal"
urlpatterns = [
    path("", views.holdings, name="holdings"),
    path("orders/", views.orders, name="orders"),
    path("purchase/", dealing.purchase, name="purchase"),
    path("redeem/", dealing.redeem, name="redeem"),
]

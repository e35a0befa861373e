from django.urls import path

from web.portal.orders import dealing, following

urlpatterns = [
    path("orders/", following.orders, name="orders"),
    path("purchase/", dealing.purchase, name="purchase"),
    path("redeem/", dealing.redeem, name="redeem"),
]

from django.urls import path

from web.portal.orders import dealing, following

urlpatterns = [
    path("orders/", following.orders, name="orders"),
    path("orders/<int:pk>/", following.order, name="order"),
    path("orders/<int:pk>/cancel/", following.cancel, name="cancel-order"),
    path("purchase/", dealing.purchase, name="purchase"),
    path("subscribe/", dealing.subscribe, name="subscribe"),
    path("redeem/", dealing.redeem, name="redeem"),
    path("convert/", dealing.convert, name="convert"),
    path("dividend-method/", dealing.dividend_method, name="dividend-method"),
]

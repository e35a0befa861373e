from django.urls import path

from web.api.investors import holdings, orders, statements

urlpatterns = [
    path("holdings/", holdings.Holdings.as_view(), name="api-investor-holdings"),
    path("holdings/<int:id>/lots/", holdings.Lots.as_view(), name="api-investor-lots"),
    path("quote/", orders.Quote.as_view(), name="api-investor-quote"),
    path("orders/", orders.Orders.as_view(), name="api-investor-orders"),
    path("orders/<int:id>/", orders.OneOrder.as_view(), name="api-investor-order"),
    path("orders/<int:id>/cancel/", orders.Cancellation.as_view(), name="api-investor-cancel"),
    path("statement/", statements.OwnStatement.as_view(), name="api-investor-statement"),
    path("statement/file/", statements.StatementFile.as_view(), name="api-investor-statement-file"),
]

from django.urls import path

from web.console.supervision import board, breaches, holdings

urlpatterns = [
    path("limits/", board.funds, name="limits"),
    path("limits/<str:fund>/", board.fund_limits, name="fund-limits"),
    path("limits/<str:fund>/<slug:limit>/", board.one_limit, name="limit"),
    path("portfolios/import/", holdings.upload, name="portfolio-import"),
    path("portfolios/template/", holdings.template, name="portfolio-template"),
    path("portfolios/<str:fund>/", holdings.portfolio, name="portfolio"),
    path("breaches/", breaches.breaches, name="breaches"),
    path("breaches/<int:pk>/", breaches.breach, name="breach"),
]

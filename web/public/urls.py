from django.urls import path

from web.public import views

app_name = "public"
urlpatterns = [
    path("", views.funds, name="funds"),
    path("funds/<str:code>/", views.fund, name="fund"),
    path("funds/<str:code>/history/", views.past_days, name="history"),
    path("funds/<str:code>/performance/", views.performance, name="performance"),
    path("funds/<str:code>/calculator/", views.calculator, name="calculator"),
    path("funds/<str:code>/charts/<slug:name>.json", views.chart, name="chart"),
]

from django.urls import path

from web.public import views

app_name = "public"
urlpatterns = [
    path("", views.funds, name="funds"),
    path("funds/<str:code>/", views.fund, name="fund"),
]

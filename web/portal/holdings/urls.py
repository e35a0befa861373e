from django.urls import path

from web.portal.holdings import views

urlpatterns = [
    path("", views.holdings, name="holdings"),
]

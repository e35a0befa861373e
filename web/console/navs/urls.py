from django.urls import path

from web.console.navs import blind, by_class, desk

urlpatterns = [
    path("nav-desk/", desk.desk, name="nav-desk"),
    path("nav-desk/blind/", blind.blind, name="nav-blind"),
    path("nav-desk/special/", desk.special, name="nav-special"),
    path("nav-desk/override/", desk.override, name="nav-override"),
    path("nav-desk/withdraw/", desk.withdraw, name="nav-withdraw"),
    path("nav-desk/classes/<str:code>/", by_class.waiting, name="nav-class"),
    path("nav-desk/classes/<str:code>/verify/", by_class.verify, name="nav-verify"),
    path("nav-desk/classes/<str:code>/publish/", by_class.publish, name="nav-publish"),
]

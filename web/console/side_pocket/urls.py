from django.urls import path

from web.console.side_pocket import views

urlpatterns = [
    path("side-pockets/", views.pockets, name="side-pockets"),
    path("side-pockets/open/<str:code>/", views.open_pocket, name="side-pocket-open"),
    path("side-pockets/<int:pk>/", views.pocket, name="side-pocket"),
    path("side-pockets/<int:pk>/pay/", views.pay, name="side-pocket-pay"),
    path("side-pockets/<int:pk>/close/", views.close, name="side-pocket-close"),
]

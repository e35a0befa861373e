from django.urls import path

from web.console.fees import importing, views

urlpatterns = [
    path("fees/", views.overview, name="fees"),
    path("fees/import/", importing.upload, name="fees-import"),
    path("fees/<str:code>/<str:month>/", views.detail, name="fees-month"),
    path("fees/<str:code>/<str:month>/close/", views.close, name="fees-close"),
    path("fees/<str:code>/<str:month>/distributors/", views.by_distributor, name="fees-by-distributor"),
]

from django.urls import path

from web.console.corrections import views

urlpatterns = [
    path("nav-errors/", views.corrections, name="nav-errors"),
    path("nav-errors/new/", views.new_correction, name="new-nav-error"),
    path("nav-errors/<int:correction_id>/", views.correction, name="nav-error"),
    path("nav-errors/<int:correction_id>/act/", views.act, name="act-on-nav-error"),
    path("nav-errors/<int:correction_id>/cases/", views.cases, name="nav-error-cases"),
]

from django.urls import path

from web.console.nav_import import views

urlpatterns = [
    path("nav-import/", views.upload, name="nav-import"),
    path("nav-import/<slug:token>/", views.preview, name="nav-import-preview"),
]

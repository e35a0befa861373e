from django.urls import path

from mingce.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
]

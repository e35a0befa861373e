from django.urls import include, path

from mingce import demo_views
from mingce.health import healthz
from mingce.metrics import metrics

handler500 = "web.outages.server_error"

urlpatterns = [
    path("", include("web.urls")),
    path("healthz", healthz, name="healthz"),
    path("metrics", metrics, name="metrics"),
    path("demo/sign-in/<str:role>/", demo_views.sign_in_as, name="demo-sign-in"),
    path("demo/next-day/", demo_views.next_day, name="demo-next-day"),
    path("demo/progress/", demo_views.progress, name="demo-progress"),
    path("demo/outbox/", demo_views.outbox, name="demo-outbox"),
]

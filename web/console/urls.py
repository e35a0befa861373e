from django.urls import path

from web.console import views

app_name = "console"
urlpatterns = [
    path("", views.day, name="day"),
    path("runs/", views.runs, name="runs"),
    path("runs/<int:run_id>/status/", views.run_status, name="run-status"),
    path("runs/<int:run_id>/decisions/<str:fund>/", views.decision, name="decision"),
]

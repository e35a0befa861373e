from django.urls import path

from web.console.adjustments import views

urlpatterns = [
    path("adjustments/", views.adjustments, name="adjustments"),
    path("adjustments/<int:pk>/", views.adjustment, name="adjustment"),
]

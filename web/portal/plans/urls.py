from django.urls import path

from web.portal.plans import views

urlpatterns = [
    path("plans/", views.plans, name="plans"),
    path("plans/new/", views.new_plan, name="new-plan"),
    path("plans/<int:plan_id>/", views.plan, name="plan"),
    path("plans/<int:plan_id>/pause/", views.pause, name="pause-plan"),
    path("plans/<int:plan_id>/resume/", views.resume, name="resume-plan"),
    path("plans/<int:plan_id>/end/", views.end, name="end-plan"),
]

from django.urls import path

from registry import day_work
from registry.changes.day import PostRun, ReverseRun
from web.console.day import actions, navs, views

urlpatterns = [
    path("", views.day, name="day"),
    path("day/progress/", views.progress, name="day-progress"),
    path("day/close/", actions.on_day, {"operation": day_work.close_day}, name="close-intake"),
    path("day/reopen/", actions.on_day, {"operation": day_work.reopen_day}, name="reopen-intake"),
    path("day/trial/", actions.on_day, {"operation": day_work.try_day}, name="request-trial"),
    path("runs/", views.runs, name="runs"),
    path("runs/<int:run_id>/post/", actions.on_run, {"operation": day_work.post_alone}, name="post-run"),
    path("runs/<int:run_id>/release/", actions.on_run, {"operation": day_work.release}, name="release-run"),
    path("runs/<int:run_id>/propose/", actions.propose_for_run, {"change": PostRun}, name="propose-posting"),
    path("runs/<int:run_id>/reverse/", actions.propose_for_run, {"change": ReverseRun}, name="propose-reversal"),
    path("navs/", navs.navs, name="navs"),
    path("navs/enter/", navs.enter, name="enter-navs"),
    path("navs/verify/", navs.verify, name="verify-navs"),
    path("settings/", views.settings, name="settings"),
]

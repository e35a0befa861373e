from django.urls import path

from web.console.meetings import ballots, views

urlpatterns = [
    path("meetings/", views.meetings, name="meetings"),
    path("meetings/new/", views.new_meeting, name="new-meeting"),
    path("meetings/<int:meeting_id>/", views.meeting, name="meeting"),
    path("meetings/<int:meeting_id>/again/", views.second_meeting, name="second-meeting"),
    path("meetings/<int:meeting_id>/call-off/", views.call_off, name="call-off-meeting"),
    path("meetings/<int:meeting_id>/result/", views.propose_result, name="meeting-result"),
    path("meetings/<int:meeting_id>/ballots/", ballots.ballots, name="ballots"),
    path("meetings/<int:meeting_id>/ballots/new/", ballots.new_ballot, name="new-ballot"),
    path("meetings/<int:meeting_id>/ballots/import/", ballots.upload_ballots, name="import-ballots"),
    path("ballots/<int:ballot_id>/set-aside/", ballots.set_ballot_aside, name="set-ballot-aside"),
]

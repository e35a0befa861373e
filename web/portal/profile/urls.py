from django.urls import path

from web.portal.profile import questionnaire, views

urlpatterns = [
    path("profile/", views.profile, name="profile"),
    path("profile/questionnaire/", questionnaire.questionnaire, name="questionnaire"),
]

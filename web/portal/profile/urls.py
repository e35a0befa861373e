from django.urls import path

from web import keys
from web.portal.profile import questionnaire, views

urlpatterns = [
    path("profile/", views.profile, name="profile"),
    path("profile/questionnaire/", questionnaire.questionnaire, name="questionnaire"),
    path("profile/contact/", views.contact, name="contact"),
    path("profile/keys/", keys.investor_keys, name="keys"),
    path("profile/keys/<int:key_id>/revoke/", keys.revoke_investor_key, name="revoke-key"),
    path("profile/second-factor/stop/", views.stop_second_factor, name="stop-second-factor"),
]

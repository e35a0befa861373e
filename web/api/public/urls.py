from django.urls import path

from web.api.public import announcements

urlpatterns = [
    path("announcements/", announcements.Announcements.as_view(), name="api-announcements"),
    path("announcements/<int:id>/", announcements.OneAnnouncement.as_view(), name="api-announcement"),
]

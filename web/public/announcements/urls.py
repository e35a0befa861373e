from django.urls import path

from web.public.announcements import views

urlpatterns = [
    path("", views.announcements, name="announcements"),
    path("feed.atom", views.feed, name="announcements-feed"),
    path("<int:notice_id>/", views.announcement, name="announcement"),
    path("<int:notice_id>/files/<int:file_id>.pdf", views.attachment, name="announcement-file"),
]

from django.urls import path

from web.console.notices import views

urlpatterns = [
    path("notices/", views.notices, name="notices"),
    path("notices/new/", views.new, name="new-notice"),
    path("notices/preview/", views.preview, name="notice-preview"),
    path("notices/<int:notice_id>/", views.detail, name="notice"),
    path("notices/<int:notice_id>/edit/", views.edit, name="edit-notice"),
    path("notices/<int:notice_id>/correct/", views.correct, name="correct-notice"),
    path("notices/<int:notice_id>/files/<int:file_id>.pdf", views.attachment, name="notice-file"),
]

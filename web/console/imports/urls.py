from django.urls import path

from web.console.imports import views

urlpatterns = [
    path("imports/", views.imports, name="imports"),
    path("imports/new/", views.upload, name="import-upload"),
    path("imports/templates/<str:kind>/", views.template, name="import-template"),
    path("imports/<int:upload_id>/", views.preview, name="import"),
    path("imports/<int:upload_id>/progress/", views.progress, name="import-progress"),
    path("imports/<int:upload_id>/file/", views.original, name="import-file"),
    path("imports/<int:upload_id>/take/", views.take, name="import-take"),
    path("imports/<int:upload_id>/discard/", views.discard, name="import-discard"),
]

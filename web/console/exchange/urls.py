from django.urls import path

from web.console.exchange import settings, views

urlpatterns = [
    path("exchange/", views.files, name="exchange"),
    path("exchange/new/", views.upload, name="exchange-upload"),
    path("exchange/<int:file_id>/", views.file, name="exchange-file"),
    path("exchange/<int:file_id>/original/", views.original, name="exchange-original"),
    path("settings/code/", settings.change_registrar_code, name="registrar-code"),
    path("distributors/files/<path:code>/", settings.change_exchange_settings, name="exchange-settings"),
]

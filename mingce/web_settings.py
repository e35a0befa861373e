"""The settings of the pages."""

ROOT_URLCONF = "mingce.urls"
STATIC_URL = "/static/"

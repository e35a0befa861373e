"""The settings of the pages."""

from mingce.translations import compile_translations

ROOT_URLCONF = "mingce.urls"
STATIC_URL = "/static/"
LOCALE_PATHS = [compile_translations()]

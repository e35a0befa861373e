"""The settings of the pages."""

import os
from datetime import timedelta

from mingce import variables
from mingce.translations import LOCALE_DIR, compile_translations

_ASSETS_DIR = LOCALE_DIR.parent

ROOT_URLCONF = "mingce.urls"
LOCALE_PATHS = [compile_translations()]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "web.middleware.content_security_policy",
    "web.middleware.chosen_language",
    "web.api.errors.errors_as_json",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "web.sessions.note_activity",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "web.middleware.refuse_null_characters",
    "web.access.AccessMiddleware",
    "web.errors.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS_DIR / "templates"],
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "web.templatetags.figures",
                "web.templatetags.navigation",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "web.console.day.calendar_end.calendar_end_context",
                "web.outages.full_folders_context",
                "mingce.demo_views.demo_context",
            ],
        },
    }
]

FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler", "web.spooling.SpoolingHandler"]

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True

LOGIN_URL = "sign-in"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
    {"NAME": "mingce.demo.passwords.Validator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "mingce.demo.passwords.Backend",
    "django.contrib.auth.backends.ModelBackend",
]

OTP_TOTP_ISSUER = "Mingce"
# Or a code typed just as it changed would be taken for a slow clock, and shift the window from then on.
OTP_TOTP_SYNC = False

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "site/locked_out.html"
AXES_VERBOSE = False
# By name, not address: behind a proxy, or in one office, everyone shares an address.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]

# Cookies are shared by every port of a host, so plain names would clash with other sites on localhost.
SESSION_COOKIE_NAME = "mingce_session"
CSRF_COOKIE_NAME = "mingce_csrf"
LANGUAGE_COOKIE_NAME = "mingce_language"
SESSION_ENGINE = "web.sessions"
SESSION_COOKIE_AGE = 8 * 60 * 60
IDLE_MINUTES = variables.count("MINGCE_IDLE_MINUTES", 30)
LANGUAGE_COOKIE_AGE = 365 * 24 * 60 * 60

if variables.is_behind_https():
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_SSL_REDIRECT = True
    # Monitors ask for these from beside the server, and not through the proxy.
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
    # HSTS for subdomains, and its preload list, bind other sites of the domain. That is for its owner to choose.
    SILENCED_SYSTEM_CHECKS += ["security.W005", "security.W021"]
elif set(variables.hosts_in(os.environ)) <= {"localhost", "127.0.0.1", "[::1]"}:
    # HSTS, the redirect and secure cookies need TLS, and nothing crosses a network. On any other host they are owed.
    SILENCED_SYSTEM_CHECKS += ["security.W004", "security.W008", "security.W012", "security.W016"]

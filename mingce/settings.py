"""Settings, all from the environment. `mingce serve` and `mingce demo` fill it in for their processes."""

import gc
import os
from contextlib import suppress
from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

from mingce import logs, variables

# At Python's 700, the cycle collector runs many times in one page or import, and finds next to nothing.
gc.set_threshold(20_000)

env = environ.Env()

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates, static files and translations inside the package; a checkout has them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent

DEMO = env.bool("MINGCE_DEMO", default=False)
SECRET_KEY = env.str("SECRET_KEY", default="")
ALLOWED_HOSTS = variables.hosts_in(os.environ) or ["localhost", "127.0.0.1", "[::1]"]

DATABASES = {"default": env.db_url("DATABASE_URL", default="postgresql:///mingce")}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
# Without a given database, commands use the embedded one of their data folder.
DATABASE_IS_GIVEN = bool(env.str("DATABASE_URL", default=""))
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_cotton",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
    "core",
    "funds",
    "registry",
    "custody",
    "web",
    "mingce",
]
AUTH_USER_MODEL = "core.User"

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "简体中文"), ("en", "English")]
TIME_ZONE = "Asia/Shanghai"

# A command that is given no broker queues into nothing, and beat then finds in the database what is left to do.
CELERY_BROKER_URL = env.str("BROKER_URL", default="") or "memory://"
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
# Together these keep a busy worker from reserving a task that an idle one could start.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_ACKS_LATE = True
CELERY_BEAT_SCHEDULE = {
    "keep-clearing": {"task": "registry.keep_clearing", "schedule": 5, "options": {"expires": 5}},
    "keep-disclosing": {"task": "registry.keep_disclosing", "schedule": 60, "options": {"expires": 60}},
    "keep-exchanging": {"task": "registry.keep_exchanging", "schedule": 5, "options": {"expires": 5}},
    "keep-importing": {"task": "registry.keep_importing", "schedule": 30, "options": {"expires": 30}},
    "keep-issuing-statements": {"task": "registry.keep_issuing_statements", "schedule": 10, "options": {"expires": 10}},
    "keep-plans": {"task": "registry.keep_plans", "schedule": 30, "options": {"expires": 30}},
    "keep-listing-payouts": {"task": "custody.keep_listing_payouts", "schedule": 10, "options": {"expires": 10}},
    "keep-mailing": {"task": "registry.keep_mailing", "schedule": 5, "options": {"expires": 5}},
    "keep-settling": {"task": "custody.keep_settling", "schedule": 10, "options": {"expires": 10}},
    "keep-supervising": {"task": "custody.keep_supervising", "schedule": 60, "options": {"expires": 60}},
    "keep-telling": {"task": "registry.keep_telling", "schedule": 10, "options": {"expires": 10}},
    "keep-verifying": {"task": "custody.keep_verifying", "schedule": 300, "options": {"expires": 300}},
    "publish-notices": {"task": "funds.publish_notices", "schedule": 10, "options": {"expires": 10}},
}

EMAIL_URL = env.str("EMAIL_URL", default="")
DEFAULT_FROM_EMAIL = env.str("EMAIL_FROM", default="mingce@localhost")
if EMAIL_URL:
    # `mingce` refuses a URL that can't be read, once it has a language to do it in.
    with suppress(ImproperlyConfigured, ValueError):
        vars().update(env.email_url("EMAIL_URL"))
EMAIL_TIMEOUT = 10
# Where holders reach the site, for the links in e-mail. A worker has no request to learn it from.
SITE_URL = env.str("MINGCE_SITE_URL", default="").rstrip("/")

# The dotted path of a function that takes a phone number and a text.
SMS_SENDER = env.str("MINGCE_SMS_SENDER", default="")

# What Prometheus sends to read `/metrics`. Without it that page is not found.
METRICS_TOKEN = env.str("MINGCE_METRICS_TOKEN", default="")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"()": logs.handler}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        # Its warnings are each 404 and 403, with addresses that may hold a token.
        "django": {"level": "ERROR"},
        **{package: {"level": logs.level()} for package in ("mingce", "web", "custody", "registry", "funds", "core")},
    },
}

# Mingce sets this for the processes that it starts, so that they can tell when its disk is full.
DATA_DIR = env.str("MINGCE_DATA_DIR", default="")

# It holds a folder for each distributor. Without it files come and go only by the console and the API.
EXCHANGE_DIR = env.str("MINGCE_EXCHANGE_DIR", default="")

# Where older data is backed up before it is upgraded. With a data folder, that has a place for it.
BACKUP_DIR = env.str("MINGCE_BACKUP_DIR", default="")

# How many accounts one part of a run clears. It bounds a worker's memory, and does not change any result.
ACCOUNTS_PER_PART = variables.count("MINGCE_ACCOUNTS_PER_PART", 10_000)

from mingce.api_settings import *  # noqa: E402, F403
from mingce.web_settings import *  # noqa: E402, F403

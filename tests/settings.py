"""The product's settings, with a cheap password hash and no broker. conftest.py supplies the database."""

import os

from mingce.settings import *  # noqa: F403
from mingce.settings import DATABASES

SECRET_KEY = "only-for-tests"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# Without the `broker` fixture a queued task goes nowhere.
CELERY_BROKER_URL = "memory://"

# Commands called in a test use the test database. Its name lets several runs share an external server.
DATABASE_IS_GIVEN = True
DATABASES["default"] |= {"CONN_MAX_AGE": 0, "TEST": {"NAME": f"test_mingce_{os.getpid()}"}}

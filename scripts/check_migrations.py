"""Fail when a model has changed without a migration, or when the migrations do not apply to an empty database."""

import django
from django.core.management import call_command

from mingce.services import backend

django.setup()
with backend(None, durable=False):
    call_command("makemigrations", check_changes=True, dry_run=True, interactive=False, skip_checks=False)

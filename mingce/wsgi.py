import gc
import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mingce.settings")

application = get_wsgi_application()
# What start-up made lives for good, and walking it again would hold a request up for a tenth of a second.
gc.freeze()

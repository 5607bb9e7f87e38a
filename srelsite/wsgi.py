import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from srelsite.chunked import with_chunked_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "srelsite.settings")
application = with_chunked_bodies(get_wsgi_application())
# Import every view before the server forks, so that workers share the memory and the first page is quick.
get_resolver().check()
gc.freeze()  # or every full collection would walk all that, in the middle of a request

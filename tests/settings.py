import atexit
import os
import shutil
import tempfile

os.environ["SREL_DATA_DIR"] = tempfile.mkdtemp(prefix="srel-tests-")
atexit.register(shutil.rmtree, os.environ["SREL_DATA_DIR"], ignore_errors=True)

from srelsite.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or every test client would index the static files
BROKER_URL = ""
REQUESTS_A_MINUTE = ANONYMOUS_REQUESTS_A_MINUTE = PASSWORD_RESETS_A_MINUTE = (
    10**6
)  # all tests share the counters
if DATABASES["default"]["ENGINE"] == "srelsite.sqlite":  # noqa: F405
    DATABASES["default"]["TEST"] = {"NAME": ":memory:"}  # noqa: F405

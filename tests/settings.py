import atexit
import os
import shutil
import tempfile

# Before the real settings are read, so that no test can touch anyone's data folder.
os.environ["CONSOLE_DATA_DIR"] = tempfile.mkdtemp(prefix="console-tests-")
atexit.register(shutil.rmtree, os.environ["CONSOLE_DATA_DIR"], ignore_errors=True)

from console.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Spares each test client the scan of all static files.
WHITENOISE_AUTOREFRESH = True

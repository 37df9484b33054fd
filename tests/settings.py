import atexit
import os
import shutil
import sys
import tempfile

# Before the real settings are read, so that no test can touch anyone's data folder.
os.environ["CONSOLE_DATA_DIR"] = tempfile.mkdtemp(prefix="console-tests-")
atexit.register(shutil.rmtree, os.environ["CONSOLE_DATA_DIR"], ignore_errors=True)

# Containers often forbid bytecode files. Each of the hundreds of processes would then compile the console again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

from console.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Spares each test client the scan of all static files.
WHITENOISE_AUTOREFRESH = True

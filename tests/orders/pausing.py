"""`python -m tests.orders.pausing FUNCTION COMMAND...` is manage.py, but stands still once that function has run."""

import os
import pkgutil
import sys
import threading
from unittest.mock import patch

import django
from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "console.settings"
    django.setup()
    function = pkgutil.resolve_name(sys.argv[1])

    def pausing(*arguments):
        function(*arguments)
        print("Paused", flush=True)
        threading.Event().wait()

    with patch(sys.argv[1], pausing):
        execute_from_command_line(sys.argv[1:])

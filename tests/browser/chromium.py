"""Finds a Chromium. Run as a module, it fetches Playwright's own where the machine has none."""

import os
import shutil
import subprocess
import sys

# The headless shell draws no window around a page, and so takes half the time.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def installed():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=installed(), args=QUIET)


if __name__ == "__main__" and not installed():
    fetched = subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], capture_output=True)
    if fetched.returncode:
        print("No Chromium is on PATH, and none could be downloaded: the browser tests will be skipped.")

"""The console's own settings, with the bare pages added to its addresses."""

import os

from console.settings import *  # noqa: F403

ROOT_URLCONF = f"tests.benchmarks.{os.environ.get('BENCH_URLS', 'bare')}"

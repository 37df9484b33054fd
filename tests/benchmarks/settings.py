"""The console's own settings, with the bare pages added to its addresses."""

from console.settings import *  # noqa: F403

ROOT_URLCONF = "tests.benchmarks.bare"

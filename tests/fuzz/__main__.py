"""`python -m tests.fuzz TARGET [SECONDS]` needs atheris. It writes what it finds to .data/fuzz, and stops."""

import os
import random
import sys
from pathlib import Path

import atheris
import django

FOLDER = Path(".data/fuzz")
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
os.environ.pop("DATABASE_URL", None)

with atheris.instrument_imports(include=["console"]):
    django.setup()
    from django.core.management import call_command
    from django.test.utils import setup_test_environment

    from tests.conftest import open_houses
    from tests.fuzz.targets import TARGETS, mutated

name, seconds = [*sys.argv[1:], 300][:2] if sys.argv[1:] else ("", 0)
if name not in TARGETS:
    sys.exit(f"Name one of {', '.join(TARGETS)}.")
setup_test_environment()
call_command("migrate", verbosity=0)
open_houses()
target, corpus = TARGETS[name](), FOLDER / name
corpus.mkdir(parents=True, exist_ok=True)
for number, seed in enumerate(target.seeds):
    (corpus / f"seed-{number}").write_bytes(seed)


def mutate(data, most, seed):
    dice = random.Random(seed)
    return ((dice.random() < 0.7 and mutated(target, data, dice)) or atheris.Mutate(data, most))[:most]


options = f"-max_total_time={seconds} -max_len=8000 -len_control=0 -timeout=5 -artifact_prefix={corpus}-"
atheris.Setup([sys.argv[0], str(corpus), *options.split(), "-print_final_stats=1"], target, custom_mutator=mutate)
atheris.Fuzz()

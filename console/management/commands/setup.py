import os
import secrets
from collections.abc import Iterator
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import transaction

from console.demo.models import is_demo
from console.engine.business_day import set_business_date
from console.management.base import ConsoleCommand
from console.reference.models import Exchange, House, User
from console.reference.starter import load_market_holidays, load_starter_catalogue
from console.security import audit
from console.storage import database


class Command(ConsoleCommand):
    help = "Makes a database ready for real use: holidays, a starter catalogue, the date and the first operator."
    needs_migrated = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--operator", default="operator", metavar="NAME", help="the first operator's user name")

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        if is_demo():
            raise CommandError(f"{database.name()} holds a demo. Name another in {database.VARIABLE}.")
        with transaction.atomic():
            report = [f"The data is in {database.name()}.", *_holidays(), _catalogue(), _operator(options["operator"])]
        self.stdout.write("\n".join([*report, "Next, run “serve” and log in at http://127.0.0.1:8000/."]))


def _holidays() -> Iterator[str]:
    for house in House.objects.all():
        if years := sorted({holiday.date.year for holiday in load_market_holidays(house)}):
            span = f"{years[0]} to {years[-1]}" if len(years) > 1 else years[0]
            audit.note_command("setup", f"Loaded the US market's holidays for {span}.", house)
            yield f"Loaded the US market's holidays at {house}, for {span}."


def _catalogue() -> str:
    if Exchange.objects.exists():
        return "The catalogue and the business date were there already, and are unchanged."
    for house in House.objects.all():
        day = house.business_days.on_or_after(house.calendar_date())
        set_business_date(house.code, day, real_clock=True, by_hand=False)
    load_starter_catalogue()
    return f"Loaded the starter catalogue, and opened {', '.join(map(_opened, House.objects.all()))}."


def _opened(house: House) -> str:
    return f"{house} on {house.business_date:%a %Y-%m-%d}"


def _operator(name: str) -> str:
    if operator := User.objects.filter(is_superuser=True).first():
        return f"The operator is {operator.username}. If the password is lost, run “changepassword”."
    chosen = os.environ.get("CONSOLE_OPERATOR_PASSWORD")
    password = chosen or secrets.token_urlsafe(12)
    operator = User(username=name, is_staff=True, is_superuser=True)
    operator.set_password(password)
    try:
        operator.full_clean()
    except ValidationError as error:
        raise CommandError(f"--operator {name}: {error.messages[0]}") from None
    operator.save()
    audit.note_command("setup", "Added as operator.", operator)
    remark = _weak_password_warning(chosen) if chosen else f"\nPassword, shown this once: {password}"
    return f"Made the operator: {name}{remark}"


def _weak_password_warning(password: str) -> str:
    try:
        validate_password(password)
    except ValidationError as error:
        return f"\nChange its password soon. {error.messages[0]}"
    return ""

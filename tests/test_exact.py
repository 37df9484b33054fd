from decimal import Decimal
from fractions import Fraction

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection, models

from console.exact import plain, rounded
from console.reference.models import SettlementPrice


@pytest.mark.parametrize(("value", "cents"), [("0.005", "0.01"), ("-0.005", "-0.01"), ("-0.004", "0.00")])
def test_rounding_is_half_away_from_zero(value, cents):
    assert str(rounded(Fraction(value))) == cents


@pytest.mark.parametrize(("value", "text"), [("1E+3", "1000"), ("1E-9", "0.000000001"), ("-0.0", "0"), ("1.50", "1.5")])
def test_plain(value, text):
    assert plain(Decimal(value)) == text


def test_a_price_keeps_all_eighteen_digits_as_an_integer(db):
    SettlementPrice.objects.update(price=Decimal("-999999999.999999999"))
    assert SettlementPrice.objects.first().price == Decimal("-999999999.999999999")
    with connection.cursor() as cursor:
        cursor.execute("SELECT DISTINCT price FROM reference_settlementprice")
        assert [(type(price), price) for (price,) in cursor.fetchall()] == [(int, 1 - 10**18)]


@pytest.mark.parametrize("price", [0.5, Decimal("0.0000000001")])
def test_what_cannot_be_stored_exactly_is_not_stored(db, price):
    with pytest.raises((TypeError, ValueError), match="price"):
        SettlementPrice.objects.update(price=price)


def test_no_model_has_an_inexact_field():
    fields = [field for model in apps.get_models() for field in model._meta.fields]
    assert not [field for field in fields if isinstance(field, models.FloatField | models.DecimalField)]


def test_the_migrations_are_up_to_date(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out

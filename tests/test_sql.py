import pytest
from django.db import transaction

from console.clearing.models import Side, Trade
from console.reference.models import Account, Member
from console.refusals import Field, Refused
from console.storage import sql

CODED = sql.Prepared(lambda house, code: Member.objects.filter(house=house, code=code))


def test_a_prepared_query_takes_new_values_and_keeps_them_as_text(db):
    assert [CODED.first(*named) for named in (("CME", "010"), ("ICE", "010"), ("CME", "' OR 1=1 --%s"))] == [
        Member.objects.get(code="010"),
        None,
        None,
    ]


def test_a_prepared_query_reads_rows_and_their_links_as_django_does(alder, django_assert_num_queries):
    def facts(side):
        rows = side, side.trade, side.trade.contract.product, side.opposite.firm
        return side.group, [{**vars(row), "_state": row._state.adding} for row in rows]

    number = alder.transfers(at="-0.000000001", amounts={"CRES": "-0.01"})["TrdID"]
    usual = facts(Side.objects.in_full().get(number=number))
    with django_assert_num_queries(1):
        assert facts(sql.Prepared(lambda n: Side.objects.in_full().filter(number=n)).first(int(number))) == usual


def test_a_new_row_is_as_django_would_make_it(db):
    for model in Side, Trade:
        made, usual = ({**vars(row), "_state": None} for row in (sql.new(model, number=1), model(number=1)))
        assert made == usual


def test_a_row_is_stored_as_django_would_store_it(alder):
    alder.transfers(at="-0.000000001", amounts={"CRES": "-0.01"}, order="%s ? \N{EURO SIGN}")
    for model in Side, Trade:
        stored = list(model.objects.order_by("pk").values())
        for row in model.objects.all():
            row.save()
            sql.store(row)
        assert list(model.objects.order_by("pk").values()) == stored
    assert (
        Side.objects.filter(waiting_since=Side.objects.first().waiting_since, order_id="%s ? \N{EURO SIGN}").count()
        == 2
    )


def test_many_rows_get_their_own_keys(alder):
    accounts = [Account(member=alder.member, code=f"A{n}") for n in range(120)]
    sql.insert(accounts)
    assert {each.pk: each.code for each in accounts}.items() <= dict(Account.objects.values_list("pk", "code")).items()


def test_a_refusal_undoes_only_its_block(alder):
    def refused():
        with sql.undone_by(Refused):
            alder.member.accounts.create(code="UNDONE")
            raise Refused(Field.ACCOUNT, "No.")

    with transaction.atomic():
        with sql.undone_by(Refused):
            alder.member.accounts.create(code="KEPT")
        with pytest.raises(Refused):
            refused()
    assert list(Account.objects.filter(code__in=["KEPT", "UNDONE"]).values_list("code", flat=True)) == ["KEPT"]

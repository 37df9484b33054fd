import pytest
from django.db import connection

from console.clearing.models import Group, Side, Trade
from console.reference.models import Member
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


def test_a_new_row_refuses_an_unknown_field():
    with pytest.raises(TypeError, match="Side has no field quantiy"):
        sql.new(Side, quantiy=3)


def test_a_row_is_written_as_django_would_write_it(alder):
    alder.transfers(at="-0.000000001", amounts={"CRES": "-0.01"}, order="%s ? \N{EURO SIGN}")
    for model in Side, Trade:
        stored, table = list(model.objects.order_by("pk").values()), sql.table_of(model)
        for row in model.objects.all():
            row.save()
            table.update([table.values(row)])
        assert list(model.objects.order_by("pk").values()) == stored
    since = Side.objects.first().waiting_since
    assert Side.objects.filter(waiting_since=since, order_id="%s ? \N{EURO SIGN}").count() == 2


@pytest.mark.only("sqlite")
def test_django_counts_every_statement_of_a_request(alder, birch):
    def count(execute, statement, values, many, context):
        counted.append(len(values) if many else 1)
        return execute(statement, values, many, context)

    counted, traced = [], []
    with connection.execute_wrapper(count):
        connection.connection.set_trace_callback(traced.append)
        birch.claims(alder.transfers())
        connection.connection.set_trace_callback(None)
    assert sum(counted) == len([each for each in traced if "PRAGMA" not in each]) > 20


def test_a_prepared_filter_finds_what_django_finds(cedar):
    cedar.marks(cedar.fills(buy=10))
    group, found = Group.objects.get(), sql.PreparedFilter(Group.objects.all)
    fields = {"member": group.member, "price": group.price, "trade_date": group.trade_date, "strike": None}
    assert found.first(**fields) == group
    for other in {"price": group.price + 1}, {"strike": group.price}, {"price": None}:
        assert found.first(**fields | other) is None

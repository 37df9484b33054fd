from decimal import Decimal

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.test.utils import CaptureQueriesContext

from console.clearing.models import ClosedDay, ClosingPosition, Posting
from console.engine.business_day import set_business_date
from console.reference.models import Contract, SettlementPrice
from tests import xml
from tests.positions.days import end, figures, may, quantities
from tests.xml import EURO_CALLS, GOLD, HOUSE, amendment, execution, share

SUGAR = xml.future("SB", "201607", "IFUS")


def average_given_up(cedar, birch):
    """Three lots at an average that rounds up by $25 in all, of which Birch claims two."""
    for lots, price in (2, "2058"), (1, "2058.25"):
        group = cedar.marks(cedar.fills(buy=lots, at=price), average="AVG")
    cedar.instructs("complete", group)
    cedar.instructs("allocate", group, share(birch, 2, "CARRY"))
    return birch.instructs("claim", birch.last)


def test_each_kind_of_change_has_its_own_figure_and_the_net_opens_the_next_day(cedar, birch):
    average_given_up(cedar, birch)
    cedar.fills(sell=10)
    birch.claims(cedar.transfers(xml.MINIS, buy=4, at="2058", account="FILLS", amounts={"CRES": "1.50"}))
    today = {"bought": 3, "sold": 10, "transferred": 4, "given-up": -2, "net": -5, "residuals": Decimal("-15.16")}
    assert figures(cedar) == {"FILLS ESM6": today}
    assert figures(birch)["CARRY ESM6"] == {"given-up": 2, "net": 2, "residuals": Decimal("16.66")}
    end()
    assert (figures(cedar), figures(cedar, may(11))) == (
        {"FILLS ESM6": {"opening": -5, "net": -5}},
        {"FILLS ESM6": today},
    )


def test_a_reversal_counts_on_its_own_day_and_returns_the_residual(cedar, birch):
    claimed = average_given_up(cedar, birch)
    end()
    before = figures(birch, may(11))
    birch.instructs("reverse", claimed)
    cedar.instructs("accept reversal", claimed)
    assert figures(birch) == {"CARRY ESM6": {"opening": 2, "given-up": -2, "residuals": Decimal("-16.66")}}
    assert figures(birch, may(11)) == before


def test_a_trade_that_is_rebooked_or_broken_is_not_counted_as_sold(cedar, hazel):
    hazel.does(execution())
    cedar.updates(cedar.last, account="RIGHT")
    assert figures(cedar) == {"RIGHT ESM6": {"bought": 10, "net": 10}}
    hazel.does(amendment("10"))
    assert figures(cedar) == {}


def test_a_corrected_settlement_price_moves_the_residual_of_a_claimed_give_up(
    maple, larch, engine, django_capture_on_commit_callbacks
):
    def settle(price):
        with django_capture_on_commit_callbacks(execute=True):
            SettlementPrice.objects.update_or_create(
                contract=contract, date=may(11), defaults={"price": Decimal(price)}
            )

    contract = Contract.objects.get(product__code="SB", product__type="FUT", period="201607")
    for kind in 0, 15:
        engine.does(execution(SUGAR, lots=1, at="16.77", buyer=maple, seller="090", TrdTyp=kind, ExecID=kind))
        group = maple.marks(maple.last, AvgPxGrpID="G")
    settle("16.78")
    maple.instructs("complete", group)
    maple.instructs("allocate", group, share(larch, 2, "L"))
    larch.instructs("claim", larch.last)
    end("ICE")
    settle("16.79")
    assert figures(larch, may(11))["L SBN6"]["residuals"] == Decimal("11.20")
    assert figures(larch)["L SBN6"] == {"opening": 2, "net": 2, "residuals": Decimal("-11.20")}


def test_an_expiry_closes_the_position_once(alder, birch):
    Contract.objects.filter(product__type="OOF").update(expires=may(11))
    birch.claims(alder.transfers(EURO_CALLS, at="0.035"))
    end()
    assert figures(birch, may(11)) == {"BIRCH-1 6EU6 C1125": {"transferred": 46, "expired": -46}}
    assert quantities(birch.last) == {"SOD": (0, 0), "TRF": (46, 0), "PA": (0, 46), "FIN": (0, 0)}
    told = len(birch.feed())
    end()
    assert (figures(birch), len(birch.feed())) == ({}, told)


def test_a_date_moved_by_hand_loses_nothing_either_way(cedar):
    cedar.fills(buy=1)
    end()
    set_business_date("CME", may(11))
    cedar.fills(buy=2)
    set_business_date("CME", may(13))
    assert figures(cedar)["FILLS ESM6"] == {"opening": 3, "net": 3}
    end()
    cedar.fills(buy=4)
    set_business_date("CME", may(18))
    assert figures(cedar)["FILLS ESM6"] == {"opening": 7, "net": 7}


def test_the_opening_comes_from_the_last_close_and_reads_no_earlier_posting(cedar):
    cedar.fills(buy=5)
    end()
    Posting.objects.all().delete()
    assert figures(cedar)["FILLS ESM6"]["opening"] == 5


def test_the_screens_queries_do_not_grow_with_its_rows(cedar):
    def queries():
        with CaptureQueriesContext(connection) as made:
            cedar.clerk.opens("/positions/")
        return len(made)

    assert cedar.clerk
    cedar.fills(buy=1)
    end()
    few = queries()
    for contract, price in (GOLD, "1285.3"), (EURO_CALLS, "0.035"), (xml.CRUDE, "47"):
        cedar.fills(contract, buy=1, at=price)
    assert queries() == few


@pytest.fixture
def migrate(db, monkeypatch):
    """Inside the test's transaction, which SQLite's schema editor would refuse for its foreign keys' sake."""
    monkeypatch.setattr(connection, "disable_constraint_checking", lambda: True)

    def run_pending_checks():
        if connection.vendor == "postgresql":
            connection.check_constraints()

    def to(name=None):
        # PostgreSQL alters no table that has checks pending. Outside a test, each migration's commit runs them.
        executor = MigrationExecutor(connection, progress_callback=lambda *_: run_pending_checks())
        executor.migrate([("clearing", name)] if name else executor.loader.graph.leaf_nodes())

    return to


def test_books_from_before_positions_were_kept_come_out_the_same(cedar, birch, alder, hazel, migrate):
    claimed = average_given_up(cedar, birch)
    Contract.objects.filter(product__code="GC").update(expires=may(11))
    birch.claims(alder.transfers(amounts={"CRES": "-7.77"}))
    birch.updates(birch.last, account="MOVED")
    end()
    birch.instructs("reverse", claimed)
    cedar.instructs("accept reversal", claimed)
    cedar.fills(sell=9)
    end()

    def everything():
        return [figures(desk, may(day)) for desk in (cedar, birch, alder) for day in (11, 12, 13)]

    expected, postings = everything(), list(Posting.objects.order_by("pk").values())
    migrate("0003_channels")
    migrate("0005_classify_postings")
    migrate()
    assert (ClosedDay.objects.count(), list(Posting.objects.order_by("pk").values()), everything()) == (
        0,
        postings,
        expected,
    )
    end()
    assert ClosingPosition.objects.get(member=cedar.member).quantity == -6


def test_a_position_report_gathers_the_accounts_of_one_origin(alder, birch):
    for account, origin, terms in ("A", None, {"sell": 5}), ("B", None, {"buy": 2}), ("OWN", HOUSE, {"sell": 7}):
        birch.claims(alder.transfers(amounts={"CRES": "-1.25"}, **terms), account, origin=origin)
    end()
    customers, own = birch.feed()[-2:]
    assert (customers.kind, *customers.pick("BizDt", "SetSesID", "ReqTyp")) == ("PosRpt", "2016-05-11", "EOD", "0")
    assert customers.pick("Hdr/SID", "Hdr/TID", "Hdr/TSub", "Instrmt/Sym") == ("CME", "995", "NYMEX", "GCQ6")
    assert [(each.party(38), each.party(38, 26)) for each in (customers, own)] == [("995N", "1"), ("995N", "2")]
    assert quantities(customers) == {"SOD": (0, 0), "TRF": (5, 2), "FIN": (5, 2)}
    assert customers.amounts == {"CRES": Decimal("2.50")}
    end()
    assert (quantities(birch.last), birch.last.amounts) == ({"SOD": (7, 0), "FIN": (7, 0)}, {})


def test_at_ice_it_has_the_houses_header_and_takes_no_trade_reports_number(maple, engine):
    engine.does(execution(SUGAR, at="16.77", buyer=maple, seller="090"))
    end("ICE")
    assert (maple.last.pick("Hdr/SID", "Hdr/TSub"), quantities(maple.last)["TQ"]) == (("ICE", None), (10, 0))
    assert maple.member.journal.latest("pk").report_number is None
    assert engine.last.kind != "PosRpt"


def test_a_cross_exchange_position_is_reported_where_its_member_clears(cedar, ginkgo):
    cedar.marks(cedar.fills(xml.EURODOLLARS, buy=3, at="99.25"), share(ginkgo, 3, "G"))
    ginkgo.instructs("claim", ginkgo.last)
    end()
    assert (ginkgo.last.kind, ginkgo.last.party(21), ginkgo.last["Hdr/TSub"]) == ("PosRpt", "SX", "SX")

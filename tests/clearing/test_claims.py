"""A claim into several accounts, and later changes of a claimed give-up's accounts."""

from decimal import Decimal
from typing import NamedTuple

import pytest

from console.clearing import positions
from console.clearing.models import Allocation
from console.reference.models import Account, Contract, Member
from console.verify import first_fault
from tests import xml
from tests.desks import Desk
from tests.ice.xml import SUGAR
from tests.positions.days import end, figures, may
from tests.xml import instruction, share

# The executing firm, the claiming firm, a third firm and the platform; then a contract, and two prices a tick apart.
HOUSES = {
    "CME": (("560", "995", "010", "TPTY"), xml.MINIS, ("2058", "2058.25")),
    "ICE": (("090", "132", "092", "ENGINE"), SUGAR, ("16.77", "16.78")),
}
# Of 7 lots out of an average of 15: the whole, and what 4 and 3 of them carry.
RESIDUALS = {"CME": ("58.33", "33.34", "24.99"), "ICE": ("52.22", "29.84", "22.38")}


class GiveUp(NamedTuple):
    """7 lots of an average, offered into PROPOSED."""

    giver: Desk
    taker: Desk
    third: Desk
    report: xml.Message

    @property
    def house(self):
        return self.taker.member.house_id

    def does(self, verb, **lots):
        return self.taker.does(self.taker.into_accounts(verb, self.report, **lots))

    def refusal(self, verb, **lots):
        return self.taker.is_refused(self.taker.into_accounts(verb, self.report, **lots)).refusal

    def held(self):
        return {account: lots for (account, _), lots in self.taker.positions().items()}

    def figures(self, day=None):
        return {name.split()[0]: each for name, each in figures(self.taker, day).items()}

    def reverse(self):
        self.giver.instructs("reverse", self.report)
        self.taker.instructs("accept reversal", self.report)


def offered(house, **first_fill):
    codes, contract, prices = HOUSES[house]
    giver, taker, third, platform = map(Desk, codes)
    for lots, at, more in zip((10, 5), prices, (first_fill, {}), strict=True):
        platform.does(xml.execution(contract, lots=lots, at=at, buyer=giver, seller=third, ExecID=at, **more))
        group = giver.marks(giver.last, AvgPxInd=1, AvgPxGrpID="A")
    return giver, taker, third, group


def allocated(giver, taker, third, group):
    giver.instructs("complete", group)
    return GiveUp(giver, taker, third, giver.instructs("allocate", group, share(taker, 7, "PROPOSED")))


@pytest.fixture(params=HOUSES)
def give_up(request, db):
    yield allocated(*offered(request.param))
    assert first_fault() is None


def rows(report):
    return [(each.party(24), int(each["Qty"])) for each in report.shares]


def test_a_claim_into_two_accounts_is_one_allocation_whose_residual_goes_with_the_lots(give_up):
    answer = give_up.does("claim", A=4, B=3)
    assert (answer.pick("Stat", "Qty"), rows(answer)) == (("9", "7"), [("A", 4), ("B", 3)])
    whole, first, second = map(Decimal, RESIDUALS[give_up.house])
    assert give_up.figures() == {
        "A": {"given-up": 4, "net": 4, "residuals": first},
        "B": {"given-up": 3, "net": 3, "residuals": second},
    }
    assert [each["residuals"] for each in figures(give_up.giver).values()] == [-whole]
    assert (Allocation.objects.count(), give_up.taker.received()) == (1, ["allocated", "claimed"])


@pytest.mark.parametrize(("lots", "told"), [({"A": 4, "SECRET": 3}, "A"), ({"SECRET": 4, "proposed": 3}, "proposed")])
def test_the_executing_firm_gets_an_ordinary_claim_into_one_account(give_up, lots, told):
    give_up.does("claim", **lots)
    assert (give_up.giver.last["Stat"], rows(give_up.giver.last)) == ("9", [(told, 7)])
    give_up.reverse()
    assert "SECRET" not in str(give_up.giver.feed())


@pytest.mark.parametrize("verb", ["claim", "rebook"])
@pytest.mark.parametrize(
    ("lots", "cause"),
    [
        ({"A": 4, "B": 2}, "add up to 6, and the give-up has 7"),
        ({"A": 4, "B": 4}, "add up to 8"),
        ({"A": 4}, "quantity is 7, not 4"),
        ({"A": 7, "B": None}, "Allocation 2: The quantity"),
        ({"A": 8, "B": -1}, "Allocation 2: The quantity"),
        ({"A": 4, "a": 3}, "Allocation 2: a is named twice"),
        ({"A": 4, "B" * 33: 3}, "Allocation 2: The account"),
    ],
    ids=range(7),
)
def test_rows_that_do_not_take_each_lot_once_do_nothing(db, verb, lots, cause):
    give_up = allocated(*offered("CME"))
    if verb == "rebook":
        give_up.does("claim", FIRST=7)
    assert cause in give_up.refusal(verb, **lots)


def test_each_row_must_be_a_known_account_where_the_member_asks_for_that(give_up):
    Account.objects.create(member=give_up.taker.member, code="Own", name="Own", origin="house", cti=2)
    Member.objects.filter(pk=give_up.taker.member.pk).update(known_accounts_only=True)
    assert "does not take the account B" in give_up.refusal("claim", OWN=4, B=3)
    assert give_up.does("claim", OWN=7).shares[0].party(24, 26) == "2"
    assert "does not take the account B" in give_up.refusal("rebook", OWN=4, B=3)


def test_origin_and_cti_come_from_the_list_or_else_stay(give_up):
    def booked(report):
        return [(each.party(24), each.party(24, 26), each["CustCpcty"]) for each in report.shares]

    Account.objects.create(member=give_up.taker.member, code="Own", name="Own", origin="house", cti=2)
    assert booked(give_up.does("claim", own=4, B=3)) == [("Own", "2", "2"), ("B", "1", "4")]
    assert (
        "so name the account" in give_up.taker.is_refused(give_up.taker.instruction("rebook", give_up.report)).refusal
    )
    assert "give its origin and CTI" in give_up.refusal("rebook", own=4, C=3)
    assert booked(give_up.does("rebook", b=1, OWN=6)) == [("B", "1", "4"), ("Own", "2", "2")]
    give_up.does("rebook", OWN=7)
    assert booked(give_up.does("rebook", C=7)) == [("C", "2", "2")]
    only_cti = instruction("rebook", share(IndAllocID2=give_up.taker.id_of(give_up.report), CustCpcty=1))
    assert booked(give_up.taker.does(only_cti)) == [("C", "2", "1")]


def test_one_instruction_claims_several_allocations_each_into_its_accounts_or_none(cedar, birch):
    cedar.instructs("allocate", cedar.marks(cedar.fills(buy=9)), share(birch, 5), share(birch, 4))
    one, other = (each["Alloc/IndAllocID2"] for each in birch.feed())

    def claim(last):
        named = (one, "A", 2), (other, "A", 1), (one, "B", 3), (other, "C", last)
        return instruction("claim", *(share(None, n, account, IndAllocID2=key) for key, account, n in named), Qty=9)

    assert "add up to 3" in birch.is_refused(claim(2)).refusal
    assert list(map(rows, birch.sends(claim(3)))) == [[("A", 2), ("B", 3)], [("A", 1), ("C", 3)]]


def test_a_change_on_its_day_leaves_nothing_in_the_old_account_and_the_other_firm_sees_none(give_up):
    give_up.does("claim", WRONG=7)
    before = give_up.giver.feed(), Allocation.objects.values("version", "account", "waiting_since").get()
    answer = give_up.does("rebook", RIGHT=7)
    assert (answer.pick("TransTyp", "RptTyp", "Stat"), rows(answer)) == (("1", "16", "9"), [("RIGHT", 7)])
    whole = Decimal(RESIDUALS[give_up.house][0])
    assert give_up.figures() == {"RIGHT": {"given-up": 7, "net": 7, "residuals": whole}}
    assert (give_up.giver.feed(), Allocation.objects.values("version", "account", "waiting_since").get()) == before


def test_a_later_correction_is_a_transfer_of_that_day(give_up):
    give_up.does("claim", A=7)
    end(give_up.house)
    yesterday = positions.of_member(give_up.taker.member, may(11))
    give_up.does("rebook", A=4, B=3)
    moved = Decimal(RESIDUALS[give_up.house][2])
    assert give_up.figures() == {
        "A": {"opening": 7, "transferred": -3, "net": 4, "residuals": -moved},
        "B": {"transferred": 3, "net": 3, "residuals": moved},
    }
    assert positions.of_member(give_up.taker.member, may(11)) == yesterday
    assert Allocation.objects.get().business_date == may(11)


@pytest.mark.parametrize("days", [0, 1])
def test_a_reversal_takes_the_lots_and_the_residual_from_where_they_are_now(give_up, days):
    give_up.does("claim", A=4, B=3)
    if days:
        end(give_up.house)
    give_up.does("rebook", B=1, C=6)
    give_up.giver.instructs("reverse", give_up.report, account="A")
    assert "Answer or withdraw the reversal" in give_up.refusal("rebook", D=7)
    wrong = give_up.taker.instruction("accept reversal", give_up.report, account="A")
    assert "account is B and C, not A" in give_up.taker.is_refused(wrong).refusal
    give_up.taker.instructs("accept reversal", give_up.report, account="c")
    cash = give_up.taker.member.postings.values_list("account", "residual")
    assert {sum(amount for each, amount in cash if each == account) for account in "ABC"} == {0}
    assert (give_up.held(), list(give_up.giver.positions().values())) == ({}, [15])
    assert "is reversed" in give_up.refusal("rebook", D=7)


def test_a_reversal_that_lapses_leaves_the_accounts_as_they_were(give_up):
    give_up.does("claim", A=4, B=3)
    give_up.giver.instructs("reverse", give_up.report)
    for _ in range(4):
        end(give_up.house)
    assert give_up.held() == {"A": 4, "B": 3}
    give_up.does("rebook", B=7)
    assert give_up.held() == {"B": 7}


def test_it_is_passed_on_from_one_account_and_then_stays_there(give_up):
    taker, report = give_up.taker, give_up.report
    give_up.does("claim", A=4, B=3)
    assert "Move it into one first" in taker.is_refused(taker.instruction("sub-allocate", report)).refusal
    give_up.does("rebook", C=7)
    group = taker.instructs("sub-allocate", report, share(give_up.third, 2, "T"))
    assert group.party(24) == "C"
    assert f"in your group {group['GrpID']}" in give_up.refusal("rebook", D=7)
    taker.instructs("cancel group", group)
    give_up.does("rebook", D=7)
    taker.instructs("sub-allocate", report, share(give_up.third, 2, "T"))
    give_up.third.instructs("claim", give_up.third.last)
    assert give_up.held() == {"D": 5}


def test_a_change_that_is_sent_twice_is_done_once(give_up):
    give_up.does("claim", A=7)
    change = give_up.taker.into_accounts("rebook", give_up.report, A=4, B=3, attributes={"ID": "R1"})
    assert give_up.taker.does(change) == give_up.taker.does(change)
    assert "like this already" in give_up.refusal("rebook", B=3, A=4)
    give_up.does("rebook", A=7)
    give_up.taker.does(change)
    assert give_up.held() == {"A": 4, "B": 3}


def test_only_the_claiming_firm_changes_an_account_and_only_once_it_has_claimed(give_up):
    assert "Claim it into the right one" in give_up.refusal("rebook", A=7)
    claimed = give_up.does("claim", A=7)
    by_giver = give_up.giver.into_accounts("rebook", give_up.report, B=7)
    assert "Only the claiming firm" in give_up.giver.is_refused(by_giver).refusal
    by_third = instruction("rebook", share(account="B", IndAllocID2=claimed["Alloc/IndAllocID2"]))
    assert "None of your allocations" in give_up.third.is_refused(by_third).refusal


def test_an_expired_position_is_not_opened_again(db):
    give_up = allocated(*offered("CME"))
    give_up.does("claim", A=7)
    Contract.objects.update(expires=may(11))
    end()
    assert "expired on 2016-05-11" in give_up.refusal("rebook", B=7)


def test_a_give_up_to_the_members_own_account_can_be_moved_back_to_the_fills_account(cedar):
    cedar.marks(cedar.fills(buy=9), share(cedar, account="OWN"))
    cedar.does(cedar.into_accounts("rebook", cedar.last, FILLS=4, OTHER=5))
    assert (cedar.positions(), first_fault()) == ({("FILLS", "ESM6"): 4, ("OTHER", "ESM6"): 5}, None)


def test_a_corrected_settlement_price_reaches_each_accounts_residual(db, django_capture_on_commit_callbacks):
    def settles(price):
        sugar = Contract.objects.get(product__code="SB", product__type="FUT", period="201607")
        with django_capture_on_commit_callbacks(execute=True):
            sugar.settlement_prices.update_or_create(date=may(11), defaults={"price": Decimal(price)})

    firms = offered("ICE", TrdTyp=15)
    settles("16.77")
    give_up = allocated(*firms)
    give_up.does("claim", A=7)
    give_up.does("rebook", B=4, C=3)
    settles("16.76")
    residuals = {account: each["residuals"] for account, each in give_up.figures().items()}
    assert (residuals, first_fault()) == ({"B": Decimal("14.92"), "C": Decimal("11.19")}, None)

import pytest

from console.reference.models import Account
from tests.admin.conftest import operator  # noqa: F401


@pytest.fixture
def _many(birch):
    codes = (f"FUND-{number:04}" for number in range(2_100))
    Account.objects.bulk_create(Account(member=birch.member, code=code, folded_code=code.lower()) for code in codes)
    Account.objects.create(member=birch.member, code="FUND-1", origin="house", cti=2, name="Straße")


def options(browser, address):
    return browser.get(address).content.decode().count("<option value=")


@pytest.mark.usefixtures("_many")
def test_a_page_carries_few_of_them_and_asks_for_those_that_match(alder, birch):
    for address in "/new/transfer/", birch.page_of(alder.transfers()), "/rules/new/":
        page = birch.clerk.get(address).content.decode()
        assert (page.count("data-origin="), f"/accounts/?member={birch.member.pk}" in page) == (50, True)
    matches = f"/accounts/?member={birch.member.pk}&q="
    assert [options(birch.clerk, matches + typed) for typed in ("fund-209", "fund", "stra", "%25")] == [10, 50, 1, 0]
    exact_first = birch.clerk.get(f"{matches}Fund-1").content.decode().strip()
    assert exact_first.startswith('<option value="FUND-1" data-origin="house" data-cti="2">')
    assert options(alder.clerk, f"{matches}fund") == 0


@pytest.mark.usefixtures("_many")
def test_the_member_can_still_be_saved_in_the_admin(birch, operator):  # noqa: F811
    page = operator.opens(f"/admin/reference/member/{birch.member.pk}/change/")
    assert "All 2,10" in page.text("#content")
    assert "was changed successfully" in page.press("Save", known_accounts_only="on").text(".messagelist")

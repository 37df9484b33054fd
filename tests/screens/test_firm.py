"""The firm administrator's screens."""

import pytest
from django.test import Client

from console.reference.models import Account, ApiKey, Firm, Member, User
from console.security.models import AuditEntry
from tests import xml
from tests.browsing import Browser

PASSWORD = "a long enough phrase"


@pytest.fixture
def admin(alder):
    return alder.user("administrator")


def logged():
    return [entry.text.partition(": ")[2] for entry in AuditEntry.objects.order_by("pk")]


def add_user(admin, name, role="clerk", password=PASSWORD):
    page = admin.opens("/firm/users/").follow("Add user")
    return page.press("Add", username=name, role=role, password1=password, password2=password)


def test_a_user_is_added_changed_and_shut_out(admin, alder):
    page, browser = add_user(admin, "night-desk"), Client()
    assert browser.login(username="night-desk", password=PASSWORD)
    page = page.follow("night-desk").press("Save", role="viewer", new_password=PASSWORD * 2)
    assert browser.get("/").status_code == 302
    assert browser.login(username="night-desk", password=PASSWORD * 2)
    page.follow("night-desk").press("Save", is_active=None)
    assert browser.get("/").status_code == 302
    assert logged() == [
        "Added as clerk.",
        "“Role” changed from Clerk to Viewer. New password set.",
        "“May log in” changed from yes to no.",
    ]
    assert "night-desk,Viewer,No" in admin.download("/firm/users/?export=csv").decode()


def test_a_weak_password_or_a_taken_name_is_refused(admin):
    assert "too common" in add_user(admin, "desk", password="password").text("#panel")
    assert "already exists" in add_user(admin, "Administrator-of-010").text("#panel")
    own = admin.opens("/firm/users/").follow("administrator-of-010")
    assert "too short" in own.press("Save", new_password="x1").text("#panel")
    assert logged() == []


def test_the_last_administrator_stays(admin):
    def step_down(**typed):
        return admin.opens("/firm/users/").follow("administrator-of-010").press("Save", **typed)

    add_user(admin, "gone", "administrator").follow("gone").press("Save", is_active=None)
    for typed in {"role": "clerk"}, {"is_active": None}:
        assert "last administrator" in step_down(**typed).text("#panel")
    assert step_down(new_password=PASSWORD).address == "/firm/users/"
    add_user(admin, "next", "administrator")
    assert step_down(role="clerk").address == "/"


def test_no_operator_is_made_or_taken_over(admin, alder, birch):
    typed = {"role": "clerk", "is_superuser": "on", "is_staff": "on", "firm": birch.member.firm_id, "is_active": "on"}
    admin.post("/firm/users/?open=new", {**typed, "username": "new", "password1": PASSWORD, "password2": PASSWORD})
    admin.post(f"/firm/users/?open={User.objects.get(username='new').pk}", typed)
    new = User.objects.get(username="new")
    assert (new.is_superuser, new.is_staff, new.firm) == (False, False, alder.member.firm)
    operator = User.objects.create_superuser("operator", firm=alder.member.firm)
    admin.post(f"/firm/users/?open={operator.pk}", {**typed, "new_password": PASSWORD})
    assert not Client().login(username="operator", password=PASSWORD)


def test_accounts_and_known_accounts_only(admin, alder):
    def add(code):
        return admin.opens("/firm/accounts/?open=new").press("Add", code=code, name="Pension", origin="house")

    page = add(" 007 ").press("Apply", known=alder.member.pk)
    assert add("007").texts(".errorlist") == ["CME 010 has this account already."]
    assert "does not take the account" in alder.is_refused(xml.transfer(account="OTHER")).refusal
    assert alder.transfers(account="007").party(24, 26) == "2"
    page = page.follow("007").press("Save", name="Fund", code="008").follow("007").press("Remove")
    page.press("Apply", known=None)
    assert not alder.member.accounts.filter(code__in=["007", "008"])
    assert logged() == [
        "Added to the list of CME 010.",
        "Takes known accounts only.",
        "“Name” changed from Pension to Fund.",
        "Removed from the list of CME 010.",
        "Takes any account.",
    ]


def test_a_key_is_shown_once_and_stops_when_revoked(admin):
    secret = admin.opens("/firm/keys/").follow("New key").press("Make key", name="Back office").text("#secret")
    program = Client(headers={"Authorization": f"Bearer {secret}"})
    assert program.get("/api/v1/fixml").status_code == 200
    page = admin.opens("/firm/keys/").follow(f"{secret[:9]}…")
    assert secret not in page.html + admin.download("/firm/keys/?export=csv").decode()
    page.press("Revoke")
    assert program.get("/api/v1/fixml").status_code == 401
    assert logged() == ["Made for CME 010.", "Revoked for CME 010."]


def test_settings_are_logged_with_both_values_and_the_operator_sees_them(admin, alder, birch):
    assert admin.opens("/firm/settings/").press("Save", approval_above="-1").texts(".errorlist")
    admin.opens("/firm/settings/").press("Save", approval_above="500", day_first="on").press("Save")
    firm = Firm.objects.get(pk=alder.member.firm_id)
    assert (firm.approval_above, firm.day_first, len(logged())) == (500, True, 1)
    assert "“Second clerk approves above” changed from empty to 500." in admin.opens("/firm/audit/").text("table")
    assert "500" not in birch.user("administrator").opens("/firm/audit/").text("table")
    operator = Browser(User.objects.create_superuser("operator"))
    shown = operator.opens(f"/admin/reference/firm/{firm.pk}/change/")
    assert (shown.value("approval_above"), shown.value("day_first")) == ("500", "on")
    assert "from empty to 500" in operator.opens("/admin/security/auditentry/").html


def test_nothing_of_another_firm_is_shown_or_changed(admin, birch):
    def theirs():
        return [list(model.objects.order_by("pk").values()) for model in (User, Account, ApiKey, Member)]

    user = birch.member.firm.users.create(username="BIRCH-SECRET")
    account = birch.member.accounts.create(code="BIRCH-SECRET")
    key = birch.member.keys.get()
    before, member = theirs(), birch.member.pk
    for address, typed in [
        (f"users/?open={user.pk}", {"role": "viewer", "new_password": PASSWORD}),
        (f"accounts/?open={account.pk}", {"remove": ""}),
        ("accounts/?open=new", {"member": member, "code": "X", "origin": "house", "cti": 1}),
        ("accounts/?q=", {"limit": "", "known": member}),
        (f"keys/?open={key.pk}", {"revoke": ""}),
        ("keys/?open=new", {"member": member}),
    ]:
        for answer in admin.post(f"/firm/{address}", typed), admin.get(f"/firm/{address}&export=csv"):
            assert not [word for word in ("BIRCH-SECRET", key.prefix) if word.encode() in answer.getvalue()]
    assert (theirs(), logged()) == (before, [])


def test_an_old_settings_page_leaves_codes_required(admin, alder):
    old, firm = admin.opens("/firm/settings/"), Firm.objects.filter(pk=alder.member.firm_id)
    firm.update(requires_codes=True, approval_above=50)
    User.objects.update(code_secret="A" * 32)
    admin.force_login(User.objects.get())
    old.press("Save", day_first="on")
    assert firm.values_list("requires_codes", "approval_above", "day_first").get() == (True, 50, True)
    assert logged() == ["“Dates have the day first” changed from no to yes."]


def test_an_old_user_page_lets_nobody_back_in(admin):
    old = add_user(admin, "leaver", "administrator").follow("leaver")
    admin.opens("/firm/users/").follow("leaver").press("Save", is_active=None, role="viewer")
    old.press("Save", new_password=PASSWORD * 2)
    refused = old.press("Save", role="clerk", new_password=PASSWORD * 3)
    assert ("This became Viewer" in refused.text(".errorlist"), PASSWORD in refused.html) == (True, False)
    user = User.objects.get(username="leaver")
    assert (user.is_active, user.role, user.check_password(PASSWORD * 2)) == (False, "viewer", True)


def test_an_old_accounts_page_undoes_nothing(juniper, larch):
    admin, members = juniper.user("administrator"), Member.objects.filter(code__in=["090", "132"])
    members.update(firm=juniper.member.firm)
    default = f"default_{juniper.member.pk}"
    old = admin.opens("/firm/accounts/").follow("J-HOUSE")
    old.press("Apply", known=juniper.member.pk, **{default: "J-REST"})
    old.press("Apply", known=larch.member.pk)
    assert "This became J-REST" in old.press("Apply", **{default: "J-OTHER"}).text(".error")
    assert list(members.values_list("known_accounts_only", "default_account")) == [(True, "J-REST"), (True, "")]
    assert "“Default account at ICE 090” changed from DEFAULT to J-REST." in logged()
    old.press("Save", origin="customer")
    old.press("Save", name="Fund")
    assert juniper.member.accounts.values_list("origin", "name").get() == ("customer", "Fund")


def test_an_account_is_not_added_again_in_other_capitals(admin, alder):
    refused = admin.opens("/firm/accounts/?open=new").press("Add", code="alder-own")
    assert refused.texts(".errorlist") == ["CME 010 has this account already, as ALDER-OWN."]
    alder.member.accounts.create(code="alder-own")
    admin.opens("/firm/accounts/").follow("alder-own").press("Save", name="Stored before")
    assert alder.member.accounts.get(code="alder-own").name == "Stored before"

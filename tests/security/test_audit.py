import pytest
from django.core.management import call_command

from console.office.models import ClaimRule
from console.reference.models import Account, ApiKey
from console.security.models import AuditEntry
from tests.browsing import Browser
from tests.conftest import DATA
from tests.security.conftest import PASSWORD, log_in, trail

TRAIL = "/admin/security/auditentry/"
NEW = {"old_password": PASSWORD, "new_password1": "another phrase", "new_password2": "another phrase"}


@pytest.mark.parametrize(
    ("name", "at", "label"),
    [("clerk", "/password/", "Change password"), ("operator", "/admin/password_change/", "Change password")],
)
def test_a_logins_life(clerk, operator, name, at, label):
    assert log_in(name, at=at).press(label, **NEW).press("Log out").text("h1") == "Log in"
    for _ in range(7):
        log_in(name)
    change = "change" if name == "clerk" else "operator"
    assert [kind for kind, _, _ in trail()] == ["login", change, "logout", *["failure"] * 5, "lockout"]
    assert set(AuditEntry.objects.values_list("by", "address")) == {(name, "192.0.2.1")}


def test_the_operators_changes(operator, alder):
    browser, key = Browser(operator), ApiKey.objects.get()
    browser.opens("/admin/reference/account/add/").press("Save", member=alder.member.pk, code="A1")
    account = f"/admin/reference/account/{Account.objects.get(code='A1').pk}"
    browser.opens(f"{account}/change/").press("Save", name="Fund")
    browser.post(f"{account}/delete/", {"post": "yes"})
    browser.opens("/admin/reference/apikey/").press("Go", action="revoke_keys", _selected_action=key.pk)
    browser.opens("/admin/reference/house/CME/end-of-day/").press("End Wednesday 11 May")
    *own, closing = AuditEntry.objects.order_by("pk")
    assert [entry.text for entry in own] == [
        "Account A1: Added.",
        "Account A1: “Name” changed from empty to Fund.",
        "Account A1: Deleted.",
        f"API key {key}: Revoked.",
    ]
    assert ({entry.firm for entry in own}, closing.firm) == ({alder.member.firm}, None)
    assert "2016-05-12" in closing.text


def test_a_password_that_the_operator_sets_is_noted_without_its_value(operator, clerk):
    page = Browser(operator).opens(f"/admin/reference/user/{clerk.pk}/password/")
    page.press("Change password", password1="another phrase", password2="another phrase")
    assert trail() == [("operator", "operator", "User clerk: New password set.")]


def test_changes_to_claim_rules(alder):
    alder.clerk.post("/rules/new/", {"name": "Small", "most_lots": 5, "answer": "claim"})
    for verb in "on", "up", "delete":
        alder.clerk.post(f"/rules/{ClaimRule.objects.get().pk}/change/", {"verb": verb})
    saved, *others = (text.partition("Small: ")[2] for _, _, text in trail())
    assert "5 lots" in saved
    assert others == ["Turned on.", "Moved up.", "Deleted."]


def test_an_old_page_of_a_rule_undoes_nothing_and_both_values_are_kept(alder, birch):
    rule = ClaimRule.objects.create(firm=alder.member.firm, name="Small", place=1, most_lots=50)
    first, second, third = (alder.clerk.opens("/rules/").follow("Small") for _ in range(3))
    first.press("Save", most_lots=5, sender=birch.member.pk)
    second.press("Save", into_account="ALDER-OWN")
    refused = third.press("Save", most_lots=60)
    assert ("This became 5 after" in refused.text(".errorlist"), "It fits" in refused.text("#trial")) == (True, True)
    rule.refresh_from_db()
    assert (rule.most_lots, rule.sender, rule.into_account) == (5, birch.member, "ALDER-OWN")
    changes = "“From firm” changed from empty to Birch Clearing, CME 995. “Up to lots” changed from 50 to 5."
    assert changes in alder.user("administrator").opens("/firm/audit/").text("table")


def test_a_reference_file_notes_both_values_of_what_it_changes(alder, tmp_path):
    members = "house,code,firm,clearing_member,exchanges\nCME,011,Aspen Desk,995,CME\nCME,012,Aspen Desk,995,CME"
    (tmp_path / "members.csv").write_text(members)
    call_command("load_reference", tmp_path)
    [(_, _, changes), _] = trail()
    assert changes == (
        "Member CME 011: “Clearing member” changed from 010 to 995. “Exchanges” changed from CBT, CME to CME."
    )


def test_commands_that_change_something(clerk, monkeypatch, capsys):
    monkeypatch.setattr("getpass.getpass", lambda prompt: "another phrase")
    changing = ["api_key CME 010", "business_date CME --time 11:00", "end_of_day CME", "changepassword clerk"]
    for command in "business_date CME", *changing:
        call_command(*command.split())
    call_command("load_reference", DATA)
    assert [by for _, by, _ in trail()] == [*(command.split()[0] for command in changing), "load_reference"]
    assert [entry.by for entry in clerk.firm.audit_trail.all()] == ["changepassword", "api_key"]
    [key] = (word for word in capsys.readouterr().out.split() if word.startswith("cc_"))
    assert key not in str(trail())


def test_a_firm_sees_its_own_part(clerk, operator, alder, birch):
    log_in("clerk"), log_in("clerk", "wrong"), log_in("nobody")
    page = log_in("operator", at=f"/admin/reference/firm/{clerk.firm_id}/change/", address="198.51.100.7")
    page.press("Save", day_first="on")
    own = alder.user("administrator")
    assert own.opens("/firm/audit/").texts("td:nth-child(3)") == ["operator", "clerk", "clerk"]
    assert own.opens("/firm/audit/?q=CLERK&kind=failure").texts("td.wraps") == ["The password was not accepted."]
    exported = own.download("/firm/audit/?export=csv")
    assert (b"192.0.2.1" in exported, b"198.51.100.7" in exported) == (True, False)
    assert "Nothing here" in birch.user("administrator").opens("/firm/audit/").text()


def test_the_operator_searches_it_and_cannot_edit_it(clerk, operator):
    log_in("clerk"), log_in("nobody", address="198.51.100.7")
    browser, before, pk = Browser(operator), trail(), AuditEntry.objects.last().pk
    assert browser.opens(f"{TRAIL}?q=198.51").texts("td.field-by") == ["Unknown name"]
    assert "Logged in with a password" in browser.opens(f"{TRAIL}{pk}/change/").html
    for address in "add/", f"{pk}/change/", f"{pk}/delete/":
        assert browser.post(TRAIL + address, {"post": "yes"}).status_code == 403
    browser.post(TRAIL, {"action": "delete_selected", "_selected_action": pk, "post": "yes"})
    assert trail() == before


def test_an_operator_made_by_djangos_own_command(db):
    call_command("createsuperuser", "--no-input", "--username", "second", "--email", "", verbosity=0)
    assert trail() == [("command", "createsuperuser", "User second: Added as operator.")]

from datetime import date

from console.engine.business_day import set_business_date
from console.reference.models import Member
from tests.xml import GOLD, tag, transfer


def test_a_repeat_gets_the_first_answer_even_after_the_trade_has_moved_on(alder, birch):
    first = alder.transfers(RptID="R1")
    birch.claims(first)
    assert alder.transfers(tag("Hdr", SID="010", Snt="later") + GOLD, RptID="R1") == first
    assert birch.received() == ["alleged", "claimed"]


def test_a_repeat_inside_one_batch_is_booked_once(alder, birch):
    first, second = alder.sends(transfer(RptID="R1"), transfer(RptID="R1"))
    assert (first, birch.received()) == (second, ["alleged"])


def test_other_content_another_member_or_no_id_makes_a_new_request(alder, birch, cedar):
    alder.sends(transfer(RptID="R1"), transfer(RptID="R1", sell=47), transfer(), transfer())
    cedar.transfers(RptID="R1")
    assert len(birch.feed()) == 5


def test_a_request_is_judged_afresh_once_its_target_has_changed(alder, birch):
    gold = alder.transfers()
    reject = birch.about("23", gold, RptID="NO")
    assert birch.does(reject) == birch.does(reject)
    alder.updates(gold, at="1")
    birch.does(reject)
    assert alder.received() == ["submitted", "rejected", "updated", "rejected"]


def test_a_refused_request_is_not_remembered(alder):
    Member.objects.filter(code="010").update(known_accounts_only=True)
    alder.is_refused(transfer(RptID="R1"))
    Member.objects.update(known_accounts_only=False)
    alder.transfers(RptID="R1")


def test_a_request_is_remembered_for_five_business_days(alder):
    first = alder.transfers(RptID="R1")
    set_business_date("CME", date(2016, 5, 18))
    assert alder.transfers(RptID="R1") == first
    set_business_date("CME", date(2016, 5, 19))
    assert alder.transfers(RptID="R1") != first


def test_an_idempotency_key_protects_messages_without_an_id(alder, birch):
    twins, key = [transfer(), transfer()], {"Idempotency-Key": "K1"}
    assert alder.sends(*twins, **key) == alder.sends(*twins, **key)
    assert len(birch.feed()) == 2
    alder.sends(*twins, **{"Idempotency-Key": "K2"})
    assert len(birch.feed()) == 4


def test_an_idempotency_key_protects_a_request_whose_target_has_changed(alder, birch):
    gold, key = alder.transfers(), {"Idempotency-Key": "K1"}
    changes = [alder.about("20", gold, at=price, RptID=price) for price in ("1", "2")]
    assert alder.sends(*changes, **key) == alder.sends(*changes, **key)
    assert birch.received() == ["alleged", "terms-changed", "terms-changed"]
    alder.sends(changes[0], **{"Idempotency-Key": "K2"})
    assert (len(birch.feed()), birch.last["LastPx"]) == (4, "1")

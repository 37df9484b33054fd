from datetime import timedelta

from django.utils import timezone

from console.queues.gateway import enrol
from console.queues.models import QueuePair
from console.reference.models import Member
from console.security.models import AuditEntry

LIST = "/admin/queues/queuepair/"


def test_the_list_has_each_members_place_and_backlog(operator, alder, birch):
    for _ in range(3):
        alder.transfers()
    enrol(alder.member), enrol(birch.member, 1)
    QueuePair.objects.filter(member=alder.member).update(holder="one", held_until=timezone.now() + timedelta(hours=1))
    page = operator.opens("/admin/").follow("Queue pairs")
    columns = [page.texts(f"#result_list .field-{name}") for name in ("member", "place", "backlog", "state")]
    assert columns == [["CME 010", "CME 995"], ["3", "1"], ["0", "2"], ["Has a gateway", "No gateway"]]
    assert alder.user("administrator").opens(LIST).address == "/"


def test_a_save_leaves_the_place_and_the_lease_as_the_gateway_has_them_by_then(operator, alder):
    page = operator.opens(f"{LIST}{enrol(alder.member).pk}/change/")
    alder.transfers()
    QueuePair.objects.update(place=1, holder="new")
    page.press("Save", is_stopped="on")
    assert QueuePair.objects.values_list("place", "holder", "is_stopped").get() == (1, "new", True)


def test_the_place_can_be_moved_within_the_feed_and_that_is_audited(operator, alder):
    alder.transfers()
    page = operator.opens(f"{LIST}{enrol(alder.member).pk}/change/")
    assert page.press("Save", new_place=2).text(".errorlist") == "The feed ends at 1."
    page.press("Save", new_place=0)
    assert QueuePair.objects.get().place == 0
    assert AuditEntry.objects.latest("pk").text == "Queue pair CME 010: “Move the place to” changed from empty to 0."


def test_a_member_without_messages_is_deleted_with_its_queue_pair(operator, cedar):
    enrol(cedar.member)
    operator.post(f"/admin/reference/member/{cedar.member.pk}/delete/", {"post": "yes"})
    assert not Member.objects.filter(pk=cedar.member.pk).exists()
    assert not QueuePair.objects.exists()

"""The Approvals screen: what waits for a second clerk, and what has been decided."""

from dataclasses import dataclass
from functools import cached_property

from django.contrib import messages
from django.db.models import Case, F, QuerySet, When
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from console.clearing import subjects
from console.clearing.models import number_in
from console.clearing.texts import checked_note
from console.engine.four_eyes import approve, decline
from console.fixml.dialects import shown_draft
from console.office import steps
from console.office.models import Approval
from console.refusals import Refused
from console.screens import exports
from console.screens.access import FirmRequest, for_clerk, for_firm
from console.screens.items import Status, address_of
from console.screens.layout import live
from console.screens.lists.filters import ApprovalFilters
from console.screens.paging import page_of
from console.screens.viewer import Viewer
from console.tabular.sheets import Cell, Sheet

PAGE_SIZE = 500
MAX_FAULTS_SHOWN = 5
_TITLES = ("House", "Member", "Asked", "By", "What", "Lots", "Terms", "Status", "Decided by", "Note")
_TONES = {Approval.State.APPROVED: "good", Approval.State.FAILED: "bad", Approval.State.DECLINED: "bad"}


@dataclass
class ApprovalRow:
    approval: Approval
    username: str

    template = "office/approval.html"

    @property
    def title(self) -> str:
        return f"{self.approval.member} {self.approval}"

    @property
    def is_ours(self) -> bool:
        return self.approval.asked_by == self.username

    @property
    def redraws(self) -> bool:
        """A poll must not take away a reason that is being typed."""
        return not self.approval.waits

    @property
    def status(self) -> Status:
        if self.approval.waits:
            return ("Waiting for another clerk", "quiet") if self.is_ours else ("Waiting for you", "attention")
        state = Approval.State(self.approval.state)
        return ("Lapsed", "quiet") if self.approval.has_lapsed else (state.label, _TONES.get(state, "quiet"))

    @property
    def terms(self) -> str:
        first, *others = self.approval.effects
        return f"{first['deal']}, and {len(others):,} more" if others else str(first["deal"])

    @cached_property
    def subject_address(self) -> str | None:
        subject = subjects.find([self.approval.member], self.approval.subject or 0)
        if subject:
            return address_of(subject)
        member, number = self.approval.member, self.approval.subject
        is_instruction = number and member.instructions.filter(number=number).exists()
        return reverse("order", args=[member.house_id, number]) if is_instruction else None

    @cached_property
    def viewer(self) -> Viewer | None:
        """The request, where it is a single one that FIXML can express."""
        command, *others = steps.of(self.approval)
        member = self.approval.principal or self.approval.member
        text = "" if others else shown_draft(command, member)
        return Viewer(text, member.house_id) if text else None

    @property
    def cells(self) -> list[Cell]:
        each = self.approval
        asked: list[Cell] = [each.member.house_id, each.member.code, each.asked_at.astimezone(each.member.house.zone)]
        return [*asked, each.asked_by, each.what, each.lots, self.terms, self.status[0], each.decided_by, each.note]


@for_firm
@live
def approvals(request: FirmRequest) -> HttpResponseBase:
    filters, name = ApprovalFilters(request), request.user.username
    waiting_first = Case(When(state=Approval.State.WAITING, then=F("pk"))).asc(nulls_last=True)
    shown = filters.narrow(_of(request)).order_by(waiting_first, "-pk")
    if exports.is_asked(request):
        rows = (ApprovalRow(each, name).cells for each in shown.iterator())
        return exports.download(request, Sheet("Approvals", _TITLES, rows))
    page = page_of(shown, request, PAGE_SIZE)
    opened = _of(request).filter(pk=number_in(request.GET.get("open", "")) or 0).first()
    context = {
        "filters": filters,
        "page": page,
        "rows": [ApprovalRow(each, name) for each in page],
        "panel": opened and ApprovalRow(opened, name),
    }
    return render(request, "office/approvals.html", context)


@for_firm
def approval(request: FirmRequest, pk: int) -> HttpResponse:
    panel = ApprovalRow(get_object_or_404(_of(request), pk=pk), request.user.username)
    return render(request, "detail.html", {"panel": panel})


@for_clerk
@require_POST
def decide(request: FirmRequest) -> HttpResponse:
    approving, done, faults = request.POST.get("verb") == "approve", 0, []
    for each in _of(request).filter(pk__in=[number_in(pk) or 0 for pk in request.POST.getlist("id")]).order_by("pk"):
        try:
            if approving:
                approve(each, request.user)
            else:
                decline(each, request.user, checked_note(request.POST.get("note")))
            done += 1
        except Refused as refusal:
            faults.append(f"{each.what}, {ApprovalRow(each, '').terms}: {refusal}")
    if done:
        messages.success(request, f"{'Approved and done' if approving else 'Declined or withdrawn'}: {done:,}.")
    for fault in faults[:MAX_FAULTS_SHOWN]:
        messages.error(request, fault)
    if faults[MAX_FAULTS_SHOWN:]:
        messages.error(
            request, f"{len(faults) - MAX_FAULTS_SHOWN:,} more did not go through. The list shows each one's state."
        )
    return redirect("approvals")


def _of(request: FirmRequest) -> QuerySet[Approval]:
    return Approval.objects.of(request.firm).select_related("member__house")

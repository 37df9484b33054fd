"""The Rules screen: a firm's claim rules in their order, and the page that edits and tries one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from console.office.models import ClaimRule
from console.reference.models import Member, Product, User
from console.screens import exports
from console.screens.access import FirmRequest, clearing_members, for_clerk, for_firm, is_htmx, posted
from console.screens.office.trials import Trial
from console.security import audit
from console.security.edits import CONFLICT, EditForm, differences
from console.tabular.sheets import Sheet


class RuleForm(EditForm, forms.ModelForm):
    use_required_attribute = False

    class Meta:
        model = ClaimRule
        fields = [
            *("name", "member", "kind", "sender", "product", "account", "fewest_lots", "most_lots"),
            *("answer", "into_account", "note"),
        ]
        labels = {
            "member": "Sent to",
            "sender": "From firm",
            "account": "Alleged account",
            "fewest_lots": "From lots",
            "most_lots": "Up to lots",
            "into_account": "Into account",
            "note": "Reason",
        }
        widgets = {
            "account": forms.TextInput({"placeholder": "Any. FUND-* fits several", "list": "accounts"}),
            "fewest_lots": forms.NumberInput({"placeholder": "Any"}),
            "most_lots": forms.NumberInput({"placeholder": "Any"}),
            "into_account": forms.TextInput({"placeholder": "As alleged", "list": "accounts"}),
            "note": forms.TextInput({"placeholder": "Optional. The other firm sees it."}),
        }

    def __init__(self, data: Any, rule: ClaimRule, members: list[Member]) -> None:
        super().__init__(data, instance=rule, label_suffix="")
        houses, fields = {member.house_id for member in members}, dict[str, Any](self.fields)
        senders = Member.objects.filter(house__in=houses, role=Member.Role.MEMBER).select_related("firm")
        products = Product.objects.filter(exchange__house__in=houses).select_related("exchange").order_by("name")
        for name, rows, label, blank in (
            ("member", senders.filter(firm=rule.firm_id), str, "Any of our members"),
            ("sender", senders.order_by("firm__name", "house"), lambda each: f"{each.firm}, {each}", "Any firm"),
            ("product", products, lambda each: f"{each.name} ({each.symbol})", "Any product"),
        ):
            fields[name].empty_label, fields[name].label_from_instance, fields[name].queryset = blank, label, rows
        fields["kind"].choices = [
            ("", "Anything"),
            *((kind, kind.label) for kind in ClaimRule.Kind if kind != ClaimRule.Kind.REVERSAL),
        ]

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        if ClaimRule.objects.filter(firm=self.instance.firm_id, name=name).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another rule has this name.")
        return name


def may_change_rules(user: User) -> bool:
    """A claim rule needs no approval, so a clerk who does could use one to get around that."""
    return user.may_act and (
        user.role == User.Role.ADMINISTRATOR or (user.firm is not None and user.firm.approval_above is None)
    )


@for_firm
def rules(request: FirmRequest) -> HttpResponseBase:
    own = ClaimRule.objects.filter(firm=request.firm, is_robot=False).select_related(
        "member", "sender__firm", "product"
    )
    if exports.is_asked(request):
        rows = ([rule.name, rule.condition, rule.consequence, "On" if rule.is_on else "Off"] for rule in own)
        return exports.download(request, Sheet("Rules", ["Name", "When", "Then", "State"], rows))
    return render(request, "office/rules.html", {"rules": own, "may_change": may_change_rules(request.user)})


@for_clerk
def edit(request: FirmRequest, pk: int | None = None) -> HttpResponse:
    rule = _own(request, pk)
    form = RuleForm(posted(request), rule, clearing_members(request))
    valid = form.is_valid()
    if is_htmx(request):
        return render(request, "office/trial.html", {"trial": _trial(request, form), "swap": "hx-swap-oob=true"})
    if valid:
        rule.is_on |= "on" in request.POST
        what = (differences(form) if pk else "") or "Saved."
        with transaction.atomic():
            rule.save()
            terms = f"When: {rule.condition}. Then: {rule.consequence}."
            audit.note_change(request, rule, f"{what} {terms} {_on_or_off(rule)}")
        messages.success(request, f"Saved “{rule}”. {_on_or_off(rule)}")
        return redirect("rules")
    return render(request, "office/rule.html", {"form": form, "rule": rule, "trial": _trial(request, form)})


@for_clerk
@require_POST
@transaction.atomic
def change(request: FirmRequest, pk: int) -> HttpResponse:
    rule, verb = _own(request, pk), request.POST.get("verb")
    if verb == "delete":
        audit.note_change(request, rule, "Deleted.")
        rule.delete()
        messages.success(request, f"Deleted “{rule}”.")
    elif verb in ("on", "off"):
        rule.is_on = verb == "on"
        rule.save(update_fields=["is_on"])
        audit.note_change(request, rule, f"Turned {verb}.")
        messages.success(request, f"“{rule}”: {_on_or_off(rule)}")
    elif verb in ("up", "down"):
        _move(rule, -1 if verb == "up" else 1)
        audit.note_change(request, rule, f"Moved {verb}.")
    return redirect("rules")


def _own(request: FirmRequest, pk: int | None) -> ClaimRule:
    own = ClaimRule.objects.filter(firm=request.firm, is_robot=False)
    last = own.aggregate(place=Max("place", default=0))["place"]
    rule = ClaimRule(firm=request.firm, place=last + 1) if pk is None else get_object_or_404(own, pk=pk)
    if not may_change_rules(request.user):
        raise PermissionDenied(
            "Your firm has a second clerk approve large items, so its administrator keeps the rules."
        )
    return rule


def _trial(request: FirmRequest, form: RuleForm) -> Trial | None:
    """A claim rule can be tried before it has a name."""
    faults = (error for name, errors in form.errors.as_data().items() if name != "name" for error in errors)
    return None if any(error.code != CONFLICT for error in faults) else Trial(request, form.instance)


def _on_or_off(rule: ClaimRule) -> str:
    return "It is on, for what arrives from now." if rule.is_on else "It is off."


def _move(rule: ClaimRule, step: int) -> None:
    ordered = list(ClaimRule.objects.filter(firm=rule.firm_id, is_robot=False))
    place = max(ordered.index(rule) + step, 0)
    ordered.remove(rule)
    ordered.insert(place, rule)
    for place, each in enumerate(ordered, 1):
        each.place = place
    ClaimRule.objects.bulk_update(ordered, ["place"])

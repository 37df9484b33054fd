"""Shows the trial of a claim rule."""

from dataclasses import dataclass, replace

from console.engine.claim_rule_trials import Result, Verdict, todays_allegations, verdicts
from console.office.models import ClaimRule
from console.screens.access import FirmRequest, clearing_members
from console.screens.items import Item, item_of
from console.screens.lists.rows import Merged
from console.screens.lists.tabs import TO_CLAIM

MAX_SHOWN = 100
_TONES = {Result.CLAIMED: "good", Result.REJECTED: "bad", Result.LEFT: "quiet", Result.REFUSED: "attention"}


@dataclass(frozen=True)
class Fit:
    item: Item
    verdict: str
    tone: str

    @classmethod
    def of(cls, verdict: Verdict) -> "Fit":
        as_alleged = replace(item_of(verdict.allegation.subject), account=verdict.allegation.account)
        return cls(as_alleged, verdict.text, _TONES[verdict.result])


class Trial:
    def __init__(self, request: FirmRequest, claim_rule: ClaimRule) -> None:
        waiting = (item.subject for item in Merged(*TO_CLAIM.rows(request.firm)))
        allegations = todays_allegations(waiting, clearing_members(request))
        self.tried = len(allegations)
        self.fits = [Fit.of(verdict) for verdict in verdicts(claim_rule, allegations)]

    @property
    def shown(self) -> list[Fit]:
        return self.fits[:MAX_SHOWN]

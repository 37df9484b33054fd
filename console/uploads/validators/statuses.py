"""Refuses a row whose unread cells say that it is not to be booked, like `Cancelled` under “Status”."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import partial

from console.tabular.parsing import Unreadable, lookup_key
from console.uploads.tables import Table, cell_at
from console.uploads.text import UNRELATED_WORDS, fold, split_words, word_set

_VOID = (
    r"(?:cancel|cancell?ed|cancell?ation|canc|cxl'?e?d?|cxd|cncl?d?|void(?:ed)?|bust(?:ed)?|broken|reject(?:ed)?|rej"
    r"|deleted?|removed|expired|withdrawn|pulled|killed|reversed|superseded|replaced|duplicate|dupe?|declined|refused"
    r"|failed|invalid|unfilled|ignored?|skip(?:ped)?|excluded?|(?:on )?hold|nothing done|no fill"
    r"|not (?:filled|executed|done|traded)|already (?:booked|sent|uploaded)"
    r"|storno|storniert|stornat[oa]|abgelehnt|geloscht|gestrichen|ungultig|annull?(?:ee?|ed|at[oa]|iert|ation|ert|eret)"
    r"|rejetee?|refusee?|supprimee?|(?:anul|cancel|rechaz|rejeit|elimin)ad[oa]|(?:cancell|rifiut)at[oa]|geannuleerd"
    r"|afgewezen|makulerad|anulowan[aey]|peruttu|iptal|отмен\w+|отклон\w+|已?取消\w?|已?撤[单销]|キャンセル\w*|취소\w?)"
)
# A clause that says nothing else: “client cancelled” or “wrong side, void”, but not “replaces the cancelled order”.
_SAYS_VOID = re.compile(
    r"(?:^\W*|[,;:.(]\s*|\s-+\s*)"
    r"(?:(?:this|the|trade|order|fill|row|line|transfer|client|exchange|was|is|has|been|to|be|please|pls|now|later) )*"
    rf"{_VOID}(?:\W*$|\s*[,;:.(!]|\s+[-\d]| (?:by|on|at|of|per|due|as|after|this|it|today|yesterday|am|par|por|vom?)\b"
    r"| (?:and|not) | (?:the )?(?:trade|order|fill|row)\W*$)"
    r"|\b(?:do not|don'?t|not to be|not to|nicht) (?:book|upload|send|process|submit|transfer|buchen)(?:ed)?\b"
)
_VOID_HEADING = re.compile(rf"\W*(?:status\W+{_VOID}|{_VOID}(?: (?:trades|orders|fills|transfers|allocations)\b.*)?)")
_AMENDING_ACTION = re.compile(r"(amend|modif|replac|correct|updat|revers|remov)\w*|del|[dx]")

_STATUS_TITLES = word_set(
    "status state stat sts statut etat estado stato zustand situacao статус 状态 状態 ステータス 상태"
)
_ACTION_TITLES = {"action", "event", "eventtype", "transtype", "transtyp", "transactiontype", "recordtype", "operation"}
_EXECUTED = word_set(
    "filled executed ausgeführt exécuté exécutée ejecutado ejecutada eseguito eseguita executado executada uitgevoerd"
)
_ALREADY_SENT = word_set("booked uploaded sent submitted processed transferred gebucht")
_GOOD_STATUSES = (_EXECUTED | _ALREADY_SENT) | word_set(
    "fill fills exec execution trade traded dealt done complete completed ok okay good valid active live new ready "
    "final confirmed affirmed approved agreed accepted checked verified validated reviewed reconciled matched cleared "
    "settled allocated success successful normal book upload send f y yes true bestätigt erledigt gültig neu aktiv "
    "confirmé confirmée validé valide confirmado confirmada completado confermato исполнен исполнена 成交 已成交 "
    "全部成交 約定 約定済 체결"
)
_STOP_WORDS = word_set("is to be fully full all order flag yn row this")
_QUALIFIERS = word_set("not no non nicht part partial partially partly pending awaiting unless if but error")
_PARTIAL = word_set("part partial partially partly teilausgeführt teilweise partiel partiellement parcial")
_UNFILLED = word_set("leaves unfilled unexecuted remaining")
_INCLUDE_TITLES = _EXECUTED | word_set(
    "book include included upload send submit process use active valid live approved ok"
)
_YES = word_set("yes y true x 1 ja oui si")
_NO = re.compile(r"no?|false|f|0+|nein|non|falsch|faux")
_NULLS = {"", "na", "none", "null", "nan"}
# Under these, “Skip” is a name and “Duplicate” the reason for a transfer.
_FREE_TEXT_TITLES = word_set("name trader broker user clerk by salesperson manager reason")


class StatusValidator:
    def __init__(self, table: Table, *, knows_filled: bool) -> None:
        """With `knows_filled`, the quantity is what was filled, so a partly filled order can be booked."""
        self._knows_filled = knows_filled
        # An instruction may come before its order's fills.
        self._good_statuses = _GOOD_STATUSES | ({"working", "open"} if table.holds_instructions else set())
        for text in table.raw.sheet, *table.headings:
            if _VOID_HEADING.fullmatch(fold(text[:200])):
                raise Unreadable(f"its table is headed “{text[:60]}”. If the rows are to be booked, change that.")
        self._tests = {index: self._test_for(table.title(index), cells) for index, cells in table.unread.items()}

    def faults(self, cells: list[str]) -> Iterator[tuple[int, str]]:
        for index, is_bookable in self._tests.items():
            if not is_bookable(cell := cell_at(cells, index)):
                quoted = f"“{cell[:60]}”" if cell else "An empty cell"
                advice = "Delete the row, or if it is to be booked, this column."
                yield index, f"{quoted} here may mean that the row is not to be booked as it stands. {advice}"

    def _test_for(self, title: str, cells: Collection[str]) -> Callable[[str], bool]:
        """By a column's title and cells, the test that each of its cells must pass."""
        words, values = set(split_words(title)) - _STOP_WORDS, set(map(lookup_key, cells))
        if words & UNRELATED_WORDS or (words & _FREE_TEXT_TITLES and not _means_void(words)):
            return lambda cell: True
        if (
            words & _STATUS_TITLES
            or lookup_key(title) == "exectype"
            or (len(words) < 3 and _reads_like_a_status(cells))
        ):
            # In FIX's OrdStatus and ExecType, 2 means filled.
            good_codes = {"2"} if lookup_key(title) in ("ordstatus", "exectype") else set()
            return partial(self._is_good_status, good_codes=good_codes, has_unsent=not values <= _ALREADY_SENT)
        if _means_void(words) or (len(words) == 1 and words <= _ALREADY_SENT and values & _YES):
            return _says_no
        if words & _UNFILLED and words <= _UNFILLED | {"qty", "quantity", "lots", "size"} and not self._knows_filled:
            return _says_no
        if len(words) == 1 and words <= _INCLUDE_TITLES:
            is_checklist = bool(values & _YES) and "" in values
            return lambda cell: not (_NO.fullmatch(lookup_key(cell)) or is_void(cell) or (is_checklist and not cell))
        if lookup_key(title) in _ACTION_TITLES:
            return lambda cell: not (is_void(cell) or _AMENDING_ACTION.fullmatch(lookup_key(cell)))
        return lambda cell: not is_void(cell)

    def _is_good_status(self, cell: str, good_codes: set[str], *, has_unsent: bool) -> bool:
        """An allow-list, so that a bad status in an unknown language or code does not pass."""
        if lookup_key(cell) in _NULLS | good_codes:
            return True
        words = [word for word in split_words(cell) if word not in _STOP_WORDS]
        if _means_void(set(words)) or not words:
            return False
        if words[0] in _PARTIAL:
            return self._knows_filled
        # Among rows that are still to do, “Booked” marks those that were done before.
        return (
            words[0] in self._good_statuses
            and not _QUALIFIERS.intersection(words)
            and not (has_unsent and words[0] in _ALREADY_SENT)
        )


def is_void(cell: str) -> bool:
    return bool(cell and _SAYS_VOID.search(fold(cell[:300])))


def _means_void(words: set[str]) -> bool:
    """True for “Cancelled?”, “Bust time” and “Do not book”, but not for “Good till cancelled”."""
    if words & {"till", "until", "or", "on", "replaces", "original", "orig"} or words & _UNFILLED:
        return False
    return any(re.fullmatch(_VOID, word) for word in words) or {"not", "book"} <= words


def _reads_like_a_status(cells: Collection[str]) -> bool:
    """Whatever its title, a column is a status if some cell says “Filled” and none has over two words."""
    return any(fold(cell) in _EXECUTED for cell in cells) and all(len(cell.split()) < 3 for cell in cells)


def _says_no(cell: str) -> bool:
    return lookup_key(cell) in _NULLS or bool(_NO.fullmatch(lookup_key(cell)))

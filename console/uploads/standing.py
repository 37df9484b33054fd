"""Whether a row still stands, as far as its unread cells tell. No row is left out on their word: it is refused."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import partial

from console.tabular.parsing import Unreadable, keyword
from console.uploads.tables import Table
from console.uploads.wording import BESIDE_THE_TRADE, plainly, vocabulary, words_in

_VOID = (
    r"(?:cancel|cancell?ed|cancell?ation|canc|cxl'?e?d?|cxd|cncl?d?|void(?:ed)?|bust(?:ed)?|broken|reject(?:ed)?|rej"
    r"|deleted?|removed|expired|withdrawn|pulled|killed|reversed|superseded|replaced|duplicate|dupe?|declined|refused"
    r"|failed|invalid|unfilled|ignored?|skip(?:ped)?|excluded?|(?:on )?hold|nothing done|no fill"
    r"|not (?:filled|executed|done|traded)|already (?:booked|sent|uploaded)"
    r"|storno|storniert|stornat[oa]|abgelehnt|geloscht|gestrichen|ungultig|annull?(?:ee?|ed|at[oa]|iert|ation|ert|eret)"
    r"|rejetee?|refusee?|supprimee?|(?:anul|cancel|rechaz|rejeit|elimin)ad[oa]|(?:cancell|rifiut)at[oa]|geannuleerd"
    r"|afgewezen|makulerad|anulowan[aey]|peruttu|iptal|отмен\w+|отклон\w+|已?取消\w?|已?撤[单销]|キャンセル\w*|취소\w?)"
)
# A clause that says only that: “client cancelled” or “wrong side, void”, but not “replaces the cancelled order”.
_SAYS_VOID = re.compile(
    r"(?:^\W*|[,;:.(]\s*|\s-+\s*)"
    r"(?:(?:this|the|trade|order|fill|row|line|transfer|client|exchange|was|is|has|been|to|be|please|pls|now|later) )*"
    rf"{_VOID}(?:\W*$|\s*[,;:.(!]|\s+[-\d]| (?:by|on|at|of|per|due|as|after|this|it|today|yesterday|am|par|por|vom?)\b"
    r"| (?:and|not) | (?:the )?(?:trade|order|fill|row)\W*$)"
    r"|\b(?:do not|don'?t|not to be|not to|nicht) (?:book|upload|send|process|submit|transfer|buchen)(?:ed)?\b"
)
_VOID_HEADING = re.compile(rf"\W*(?:status\W+{_VOID}|{_VOID}(?: (?:trades|orders|fills|transfers|allocations)\b.*)?)")
_CHANGES_ANOTHER = re.compile(r"(amend|modif|replac|correct|updat|revers|remov)\w*|del|[dx]")

_STATUS = vocabulary("status state stat sts statut etat estado stato zustand situacao статус 状态 状態 ステータス 상태")
_INSTRUCTION = {"action", "event", "eventtype", "transtype", "transtyp", "transactiontype", "recordtype", "operation"}
_EXECUTED = vocabulary(
    "filled executed ausgeführt exécuté exécutée ejecutado ejecutada eseguito eseguita executado executada uitgevoerd"
)
_ENTERED = vocabulary("booked uploaded sent submitted processed transferred gebucht")
_STANDS = (_EXECUTED | _ENTERED) | vocabulary(
    "fill fills exec execution trade traded dealt done complete completed ok okay good valid active live new ready "
    "final confirmed affirmed approved agreed accepted checked verified validated reviewed reconciled matched cleared "
    "settled allocated success successful normal book upload send f y yes true bestätigt erledigt gültig neu aktiv "
    "confirmé confirmée validé valide confirmado confirmada completado confermato исполнен исполнена 成交 已成交 "
    "全部成交 約定 約定済 체결"
)
_FILLER = vocabulary("is to be fully full all order flag yn row this")
_HEDGES = vocabulary("not no non nicht part partial partially partly pending awaiting unless if but error")
_PARTLY = vocabulary("part partial partially partly teilausgeführt teilweise partiel partiellement parcial")
_LEFT_OVER = vocabulary("leaves unfilled unexecuted remaining")
_WANTED = _EXECUTED | vocabulary("book include included upload send submit process use active valid live approved ok")
_YES = vocabulary("yes y true x 1 ja oui si")
_NO = re.compile(r"no?|false|f|0+|nein|non|falsch|faux")
_NOTHING = {"", "na", "none", "null", "nan"}
# Under these, “Skip” is a name and “Duplicate” the reason for a transfer.
_NO_VERDICT = vocabulary("name trader broker user clerk by salesperson manager reason")


class Standing:
    def __init__(self, table: Table, *, counts_fills: bool) -> None:
        """`counts_fills` says that the quantity is known to be what was filled, and not what was ordered."""
        self._counts_fills = counts_fills
        for text in table.page.sheet, *table.headings:
            if _VOID_HEADING.fullmatch(plainly(text[:200])):
                raise Unreadable(f"its table is headed “{text[:60]}”. If the rows are to be booked, change that.")
        self._tests = {place: self._test(table.title(place), cells) for place, cells in table.unread.items()}

    def doubts(self, cells: list[str]) -> Iterator[tuple[int, str]]:
        for place, stands in self._tests.items():
            if not stands(cell := cells[place] if place < len(cells) else ""):
                said = f"“{cell[:60]}”" if cell else "An empty cell"
                mend = "Delete the row, or if it is to be booked, this column."
                yield place, f"{said} here may mean that the row is not to be booked as it stands. {mend}"

    def _test(self, title: str, cells: Collection[str]) -> Callable[[str], bool]:
        words, values = set(words_in(title)) - _FILLER, set(map(keyword, cells))
        if words & BESIDE_THE_TRADE or (words & _NO_VERDICT and not _negates(words)):
            return lambda cell: True
        if words & _STATUS or keyword(title) == "exectype" or (len(words) < 3 and _reads_like_a_status(cells)):
            # FIX's own codes have 2 for a fill.
            codes = {"2"} if keyword(title) in ("ordstatus", "exectype") else set()
            return partial(self._is_good_status, codes=codes, mixed=not values <= _ENTERED)
        if _negates(words) or (len(words) == 1 and words <= _ENTERED and values & _YES):
            return _says_no
        if words & _LEFT_OVER and words <= _LEFT_OVER | {"qty", "quantity", "lots", "size"} and not self._counts_fills:
            return _says_no
        if len(words) == 1 and words <= _WANTED:
            ticked = bool(values & _YES) and "" in values
            return lambda cell: not (_NO.fullmatch(keyword(cell)) or _is_void(cell) or (ticked and not cell))
        if keyword(title) in _INSTRUCTION:
            return lambda cell: not (_is_void(cell) or _CHANGES_ANOTHER.fullmatch(keyword(cell)))
        return lambda cell: not _is_void(cell)

    def _is_good_status(self, cell: str, codes: set[str], *, mixed: bool) -> bool:
        """Only a word that is known to be good passes, so that no language and no code is missed."""
        if keyword(cell) in _NOTHING | codes:
            return True
        words = [word for word in words_in(cell) if word not in _FILLER]
        if _negates(set(words)) or not words:
            return False
        if words[0] in _PARTLY:
            return self._counts_fills
        # Among rows that are still to do, “Booked” marks those that were done before.
        return words[0] in _STANDS and not _HEDGES.intersection(words) and not (mixed and words[0] in _ENTERED)


def _is_void(cell: str) -> bool:
    return bool(cell and _SAYS_VOID.search(plainly(cell[:300])))


def _negates(words: set[str]) -> bool:
    """As “Cancelled?”, “Bust time” and “Do not book” do, and “Good till cancelled” does not."""
    if words & {"till", "until", "or", "on", "replaces", "original", "orig"} or words & _LEFT_OVER:
        return False
    return any(re.fullmatch(_VOID, word) for word in words) or {"not", "book"} <= words


def _reads_like_a_status(cells: Collection[str]) -> bool:
    """Whatever its title, a column is one if it says “Filled”, and nothing in more than a few words."""
    return any(plainly(cell) in _EXECUTED for cell in cells) and all(len(cell.split()) < 3 for cell in cells)


def _says_no(cell: str) -> bool:
    return keyword(cell) in _NOTHING or bool(_NO.fullmatch(keyword(cell)))

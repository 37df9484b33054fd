"""Looks up what an address or a ticked row names, among the firm's own things only."""

import re
from typing import TypeVar

from django.http import Http404

from console.clearing import subjects
from console.clearing.models import Subject
from console.reference.models import House
from console.screens.access import FirmRequest

S = TypeVar("S")


def own(request: FirmRequest, house: str, number: int, kind: type[S]) -> S:
    found = named_by(request, f"{house}-{number}")
    if found is None or not isinstance(found, kind):
        raise Http404
    return found


def named_by(request: FirmRequest, key: str) -> Subject | None:
    house, number = parse_key(key) or ("", 0)
    members = [member for member in request.members if member.house_id == house]
    return subjects.find(members, number) if members else None


def all_named_by(request: FirmRequest, keys: list[str]) -> list[Subject]:
    named = list(dict.fromkeys(filter(None, map(parse_key, keys))))
    found = {
        (member.house_id, number): subject
        for member in request.members
        for number, subject in subjects.find_all(member, [n for house, n in named if house == member.house_id]).items()
    }
    return [found[key] for key in named if key in found]


def house_of(request: FirmRequest, own: Subject) -> House:
    """The subject's house, taken from the request's members so that it costs no query."""
    return next(member.house for member in request.members if member.house_id == own.member.house_id)


def parse_key(key: str) -> tuple[str, int] | None:
    """A key names a house and an ID there, as in `CME-100101`."""
    found = re.fullmatch(r"([A-Z]+)-([0-9]{1,15})", key)
    return (found[1], int(found[2])) if found else None

"""What the tests of positions share."""

from datetime import date

from console.clearing import positions
from console.engine.end_of_day import end_day
from console.reference.models import House, Member
from console.screens.positions.rows import Row


def may(day):
    return date(2016, 5, day)


def end(house="CME"):
    end_day(house, House.objects.get(code=house).business_date)


def figures(desk, day=None):
    """By account and contract, the figures that are not zero."""
    member = Member.objects.get(pk=desk.member.pk)
    rows = map(Row, positions.of_member(member, day or member.house.business_date))
    return {
        f"{row.position.account} {row.position.instrument}": {name: n for name, n in row.figures.items() if n}
        for row in rows
    }


def quantities(report):
    return {each.get("Typ"): (int(each.get("Long")), int(each.get("Short"))) for each in report.element.findall("Qty")}

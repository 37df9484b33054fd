from datetime import date, time

import pytest

from console.engine.end_of_day import end_day
from console.reference.models import House

CME = "/admin/reference/house/CME/"


def cme():
    return House.objects.get(code="CME")


def test_ending_the_day_shows_what_it_will_do_and_then_does_it_once(operator, alder, birch):
    operator.opens(f"{CME}change/").press("Save", claim_window=0)
    operator.opens("/admin/reference/holiday/add/").press("Save", house="CME", date="2016-05-12", name="Founders' Day")
    alder.transfers()
    shown = operator.opens(f"{CME}change/").follow("End the business day")
    assert "opens Friday 13 May 2016" in shown.text("#content")
    assert "transfers cancelled 1 CME 010 transfer" in shown.text("table.closing")
    assert (cme().business_date, birch.received()) == (date(2016, 5, 11), ["alleged"])
    assert "transfers cancelled: 1" in shown.press("End Wednesday 11 May").text(".messagelist")
    assert "already" in shown.press("End Wednesday 11 May").text(".messagelist")
    assert (cme().business_date, birch.received()) == (date(2016, 5, 13), ["alleged", "cancelled"])


def test_a_clerk_cannot_end_the_day(alder):
    assert "login" in alder.clerk.post(f"{CME}end-of-day/", {"day": "2016-05-11"})["Location"]
    assert cme().business_date == date(2016, 5, 11)


def test_a_page_left_open_over_the_cut_off_does_not_set_the_date_back(operator, alder):
    House.objects.update(closes_by_itself=True)
    form = operator.opens(f"{CME}change/")
    end_day("CME", date(2016, 5, 11))
    alder.transfers()
    form.press("Save", cut_off="17:30")
    assert (cme().business_date, cme().cut_off, cme().closes_by_itself) == (date(2016, 5, 12), time(17, 30), True)


@pytest.mark.parametrize("typed", [{"business_date": "2016-05-12"}, {"clock": "15:30"}])
def test_setting_the_date_or_clock_switches_closing_off_until_it_is_ticked_again(operator, typed):
    House.objects.update(closes_by_itself=True)
    assert "no longer closes" in operator.opens(f"{CME}change/").press("Save", **typed).text(".messagelist")
    assert not cme().closes_by_itself
    operator.opens(f"{CME}change/").press("Save", closes_by_itself="on")
    assert cme().closes_by_itself


@pytest.mark.parametrize(("day", "cause"), [(14, "is a Saturday"), (13, "is a holiday at CME, Founders' Day")])
def test_a_closed_day_becomes_the_business_date_only_on_purpose(operator, day, cause):
    cme().holidays.create(date=date(2016, 5, 13), name="Founders' Day")
    refused = operator.opens(f"{CME}change/").press("Save", business_date=f"2016-05-{day}")
    assert f"{cause}. The next business day is 2016-05-16." in refused.text(".errorlist")
    assert cme().business_date == date(2016, 5, 11)
    refused.press("Save", even_if_closed="on")
    operator.opens(f"{CME}change/").press("Save", claim_window=1)
    assert (cme().business_date, cme().claim_window) == (date(2016, 5, day), 1)


def test_an_old_page_undoes_neither_a_setting_nor_the_end_of_a_day(operator):
    first, second, third = (operator.opens(f"{CME}change/") for _ in range(3))
    first.press("Save", claim_window=1)
    second.press("Save", cut_off="17:30")
    for day in 11, 12:
        end_day("CME", date(2016, 5, day))
    assert "This became 2016-05-13" in third.press("Save", business_date="2016-05-12").text(".errorlist")
    assert (cme().business_date, cme().claim_window, cme().cut_off) == (date(2016, 5, 13), 1, time(17, 30))

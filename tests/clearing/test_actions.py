"""The tables that an action needs are complete. Each check is also shown to notice an entry that is missing."""

from dataclasses import dataclass, replace
from typing import get_args

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import NoReverseMatch, reverse

from console.clearing import actions, commands
from console.clearing.dispatch import RULES
from console.clearing.events import EventType
from console.clearing.models import AllocationSide, Execution, Group, Side
from console.clearing.rules import rule_for
from console.fixml import drafts
from console.fixml.allocations import reports as allocation_reports
from console.fixml.allocations.codes import INSTRUCTIONS
from console.fixml.cme import reports as cme
from console.fixml.ice import reports as ice
from console.screens.items import ROUTES
from console.screens.panels import allocation, execution, group, trade_history

# These only gather the fields that several commands share.
ABSTRACT = {commands.OnSide, commands.FromPlatform, commands.Instruction, commands.OnGroup, commands.OnAllocations}
ABSTRACT.add(commands.OrderCommand)
# These are about nothing that is in the books yet, so they have a ticket and no action.
ENTERING = {commands.EnterFungible, commands.ReportExecution}
# CME has no disputes and no trades at settlement. ICE has no held trades, and its terms never change.
NEVER_AT = {
    cme: {
        EventType(each) for each in ("confirmed", "challenged", "restored", "split", "assigned", "received", "priced")
    },
    ice: {EventType.OPPOSED, EventType.TERMS_CHANGED},
}


def all_commands():
    classes = (each for each in vars(commands).values() if isinstance(each, type))
    return {each for each in classes if issubclass(each, get_args(commands.Command))} - ABSTRACT


def commands_without_a_rule():
    return all_commands() - set(RULES)


def commands_without_an_action():
    return all_commands() - ENTERING - {action.command for action in actions.ACTIONS}


def commands_without_request_codes():
    return {each for each in all_commands() if each.has_message} - {*drafts.REQUESTS, *INSTRUCTIONS}


def event_types_without_a_sentence():
    worded = {*trade_history.SENTENCES, *execution.SENTENCES, *group.SENTENCES, *allocation.SENTENCES}
    return set(EventType) - worded - {EventType.POSITION}


def event_types_without_report_codes():
    in_trade_reports = {*trade_history.SENTENCES, *execution.SENTENCES}
    return {each for dialect, never in NEVER_AT.items() for each in in_trade_reports - never - set(dialect._ACTIONS)}


def event_types_without_allocation_codes():
    return set(allocation.SENTENCES) - set(allocation_reports._TRANSACTIONS)


def actions_whose_own_panel_has_no_sentence():
    panels = {Side: trade_history, AllocationSide: allocation, Group: group, Execution: execution}
    return {action for action in actions.ACTIONS if set(action.events) - set(panels[action.on].SENTENCES)}


def actions_without_an_address():
    def has_address(action):
        try:
            return reverse(f"{ROUTES[action.on]}-{action.verb}", args=["CME", 1])
        except NoReverseMatch:
            return False

    # These two are taken on the tickets for a new give-up and a new transfer.
    return {action for action in actions.ACTIONS if not has_address(action)} - {actions.MARK, actions.ADJUST}


def actions_whose_address_sends_another_command():
    posted = (action for action in actions.ACTIONS if not action.has_ticket)
    return {action for action in posted if actions.posted_verbs(action.on)[action.verb].command is not action.command}


@pytest.mark.parametrize(
    "faults",
    [
        commands_without_a_rule,
        commands_without_an_action,
        commands_without_request_codes,
        event_types_without_a_sentence,
        event_types_without_report_codes,
        event_types_without_allocation_codes,
        actions_whose_own_panel_has_no_sentence,
        actions_without_an_address,
        actions_whose_address_sends_another_command,
    ],
)
def test_there_are_no(faults):
    assert faults() == set(), "“A new action” in docs/architecture.md says where each entry goes."


@pytest.mark.parametrize(
    "faults", [commands_without_a_rule, commands_without_an_action, commands_without_request_codes]
)
def test_a_command_that_is_entered_nowhere_is_noticed(faults, monkeypatch):
    @dataclass(frozen=True)
    class Forgotten(commands.OnSide):
        pass

    monkeypatch.setattr(commands, "Forgotten", Forgotten, raising=False)
    assert Forgotten in faults()


@pytest.mark.parametrize(
    ("faults", "table", "event_type"),
    [
        (event_types_without_a_sentence, trade_history.SENTENCES, EventType.ALLEGED),
        (event_types_without_a_sentence, group.SENTENCES, EventType.GREW),
        (event_types_without_report_codes, cme._ACTIONS, EventType.CLAIMED),
        (event_types_without_report_codes, ice._ACTIONS, EventType.SPLIT),
        (event_types_without_allocation_codes, allocation_reports._TRANSACTIONS, EventType.CLAIMED),
    ],
)
def test_an_event_type_that_a_table_lacks_is_noticed(faults, table, event_type, monkeypatch):
    monkeypatch.delitem(table, event_type)
    assert event_type in faults()


@pytest.mark.parametrize(
    ("faults", "action"),
    [
        (actions_without_an_address, replace(actions.TRANSFER, verb="forgotten")),
        (actions_whose_address_sends_another_command, replace(actions.CANCEL, verb="claim")),
        (actions_whose_own_panel_has_no_sentence, replace(actions.CLAIM_ALLOCATION, events=(EventType.SPLIT,))),
    ],
)
def test_an_action_that_its_address_does_not_reach_is_noticed(faults, action, monkeypatch):
    monkeypatch.setattr(actions, "ACTIONS", [*actions.ACTIONS, action])
    assert action in faults()


def test_a_second_rule_for_a_command_fails_at_start():
    with pytest.raises(ImproperlyConfigured, match="Claim has two rules"):
        rule_for(commands.Claim)(lambda command, actor, books: [])


def test_a_split_is_listed_as_the_mark_that_its_message_is():
    assert [commands.name_of(each) for each in (commands.Split, commands.CancelGroup)] == ["Mark", "Cancel group"]

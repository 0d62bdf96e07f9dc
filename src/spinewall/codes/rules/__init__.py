"""What each design code asks of a time-history analysis. There is one module for each code."""

from typing import Literal

from spinewall.codes.rules import asce7_10, asce7_16, asce7_22, eurocode8, gb50011
from spinewall.codes.rules.rule import Rules
from spinewall.errors import InputError, suggestion

RulesName = Literal["asce7-10", "asce7-16", "asce7-22", "gb50011", "eurocode8"]

_RULES = {
    "asce7-10": asce7_10.RULES,
    "asce7-16": asce7_16.RULES,
    "asce7-22": asce7_22.RULES,
    "gb50011": gb50011.RULES,
    "eurocode8": eurocode8.RULES,
}


def rules_named(name: str) -> Rules:
    if name not in _RULES:
        raise InputError(f'There are no rules "{name}". {suggestion(name, _RULES)}')
    return _RULES[name]

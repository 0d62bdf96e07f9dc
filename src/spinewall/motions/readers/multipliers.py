"""Factors in the free text of a header, which change the size of its values."""

import re

from spinewall.motions.readers.channel import Multiplier
from spinewall.motions.readers.numbers import WRITTEN, written

_FACTOR = rf"(?:10 ?(?:\^|\*\*) ?\(?[-−+]?\d|10[-−]\d|{WRITTEN})"
_FACTOR_WORDS = (
    r"(?:(?:scal\w+|conversion|calibration|multipl\w+|units?|amplitude)[ _]?(?:factor|coef\w*)"
    r"|multiplier|factor de escala|(?:^\W*|[,;] ?)(?:factor|scale|scaling|sf|gain)"
    r"|(?:比例|缩放|调幅|换算|換算)(?:系数|係数|因子)|倍率|スケールファクター?|乘以|除以)"
)
_ANY_UNIT = r"(?:(?<![a-z])(?:gals?|m?g)|/ ?s(?:ec)? ?(?:\^?2|/s(?:ec)?))(?![a-z\d])"
_POWER_OF_TEN = r"(?:10 ?(?:\^|\*\*) ?\(?[-−+]?\d\)?|10[-−]\d|1(?:\.0*)?e[-+]?\d+|0?\.0*1|10+)"
# Each may mean that the values were multiplied, or that they must be.
_MULTIPLIERS = (
    rf"{_FACTOR_WORDS}(?: ?\([^)\n]*\))?[ :=,;\"]*(?:of |is |为)?[x×*]?(?P<by>-?{_FACTOR})"
    rf"(?:(?: ?\(\w+\))? ?/ ?(?P<over>{WRITTEN}))?",
    rf"(?:multipl(?:y|ied)|divided?|scaled)\b[^\n\d]{{0,40}}\bby\D{{1,14}}?(?P<by>{_FACTOR})",
    rf"^\W*?(?P<by>{_FACTOR})\W+{_FACTOR_WORDS}",
    rf"(?:{_ANY_UNIT}|\bacc[a-z]*)[)\]]? ?[(\[]? ?[x×*·] ?(?P<by>{_FACTOR})",
    rf"(?:(?<![\w.*×])(?<!\d )[x×]|[(\[]\*) ?(?P<by>{_POWER_OF_TEN})(?![\d.])",
    rf"\bacc[a-z]* ?/ ?(?P<by>{_FACTOR})",
    rf"[(\[] ?(?P<by>{_POWER_OF_TEN}) ?[x×*·]? ?(?:[cm]?m ?)?{_ANY_UNIT} ?[)\]]",
)
# These say what one unit is, as in "unit: 0.1 gal", "(10^-3 g)" and "g/10".
_SCALE_BEFORE = (
    rf"(?:(?:units?(?: of| are| is)?|[单単單]位为?)[ :=,;\"(\[]*|[(\[] ?(?=10\D*[-−]|1e-|1/))"
    rf"(?P<by>1/10+|{_FACTOR}) ?[x×*·]? ?$"
)


def multiplier(text: str) -> Multiplier | None:
    """A factor that the text mentions without saying which way it applies."""
    text = text.lower()
    for pattern in _MULTIPLIERS:
        for found in re.finditer(pattern, text, re.MULTILINE):
            over = written(found.groupdict().get("over") or "1") or 1
            factor = abs(_factor(found["by"]) / over)
            line = text[text.rfind("\n", 0, found.start() + 1) + 1 : found.end("by")]
            is_unit = pattern == _MULTIPLIERS[-1] and unit_scale(line)
            if 0 < factor < 1e30 and factor != 1 and not is_unit:
                return Multiplier(found[0].strip(" #$%!;,"), factor)
    return None


def unit_scale(before: str) -> float | None:
    """The size of one unit, if the text before a unit's name ends by stating it."""
    found = re.search(_SCALE_BEFORE, before)
    return _factor(found["by"]) if found else None


def _factor(text: str) -> float:
    """The value of "0.1", "1/10" or "10^-3"."""
    if power := re.fullmatch(r"-?10 ?(?:(?:\^|\*\*) ?\(?|(?=[-−]))([-−+]?\d)\)?", text):
        return 10.0 ** int(power[1].replace("−", "-"))
    return 1 / float(text[2:]) if text.startswith("1/") else written(text)

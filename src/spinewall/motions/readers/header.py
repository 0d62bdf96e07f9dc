"""What the free text above a record's numbers states, in English, Chinese or Japanese."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from spinewall.motions.readers.channel import Multiplier, NoAccelerationError, Peak, printed_peak
from spinewall.motions.readers.multipliers import multiplier, unit_scale
from spinewall.motions.readers.naming import is_vertical, spaced_words
from spinewall.motions.readers.numbers import WRITTEN, written

_IS = r"\s*(?:[(\[]\s*(?P<named>[a-z]+)\s*[)\]])?[\s:=,;\"]*(?:of|is|at|为)?\s*"
_STEP = (
    r"(?:(?<![a-z])(?:dt|delta[ _]?t|time[ _-]?(?:step|increment|interval)|step size|step(?= ?[:=])"
    r"|sampl\w+[ _]?(?:interval|period|time)(?:_s)?|equal spacing|spaced(?: intervals)?"
    r"|(?<![a-z] )(?:interval|delta(?= ?[:=(]))|intervalo(?: de (?:muestreo|tiempo))?)"
    r"|δt|[时時][间間][间間]隔|采样[间周][隔期]|步[长長]|時間刻み|刻み)"
    rf"{_IS}{WRITTEN}(?P<below>/\d+)?\s*(?P<unit>ms|millisec|毫秒)?"
)
_RATE = (
    r"(?:sampl\w+?[ _]?(?:rate|freq\w*)|(?<![a-z])(?:fs|sps)|sampling(?=\W+[\d.]+ ?hz)"
    r"|采样频?率|サンプリング周波数)"
    rf"{_IS}{WRITTEN}(?P<unit>\s*khz)?"
)
_STEP_FIRST = r"^\W*?(0?\.\d+) ?(?:s|sec)?\W+(?:dt|time ?step)\W*(?:s|sec)?\W*$"
_RATE_FIRST = rf"(?<![\w.]){WRITTEN} ?(?:sps\b|(?:samples|pts|points) ?(?:/|per) ?s(?:ec\w*)?\b)"
_COUNTS = (
    r"(?:npts|ndata|(?:number|no\.?) of (?:data(?: points)?|points|samples|values|steps)"
    r"|(?:(?:^\W*|[,;] ?)(?:n|np|count|(?:total |data |n_?|num_?)?(?:points|samples)))(?= ?[:=])"
    r"|^\W*(?:points|samples)(?=\W+\d+\W*$)|[点點][数數]|データ[個点]?数)"
    r"[ :=,;\"]*(\d{1,3}(?:,\d{3})+(?![,\d])|\d{1,9})(?![.\d])",
    r"^\W*(\d{2,9})\W+(?:points|samples|values|npts)\b(?! ?/| (?:per|across|a|in|on)\b|\W*\d)",
)
_COUNT_AND_STEP = (
    r"^\W*(\d{1,9})[\s,]+(\d*\.\d+(?:e-\d+)?)[\s,]+npts\W+dt",
    r"\s(\d{2,9})\s+(0?\.\d+)\s+-?[\d.]+\s*\(\d+[fe]\d",  # before a peak and a Fortran format
)
_DURATION = (
    rf"(?:(?:^\W*|[,;] ?|\d |total |record |sec )duration|record ?length|持续时间|持时|总长)"
    rf"[^\d\n]{{0,8}}?{WRITTEN}(?! ?(?:min|ms))"
)
_PEAK = (
    r"(?:(?<![a-z])(?:pga|a_?max|(?:peak|max(?:imum|\.)?)(?:[ _](?:ground )?(?:acc\w*\.?|value))?)"
    r"|峰值(?:加速度)?|最大加速度)"
    rf" ?(?:[(\[]([^)\]\n]{{1,12}})[)\]])?[ :=,;\"]*(?:of |is |为)?[+-]?{WRITTEN}[ ,;]*([^\s,;]*)"
)
_PEAK_OF_EACH = rf"pga(?: values)? ?(\(\S+\))[ :=]*((?:\([a-z-]+\) ?-?{WRITTEN} ?)+)"
_NOT_ITS_PEAK = r"(?:time|vel\w*|dis\w*|freq\w*|period|spectr\w*|target|design|original|速度|位移)"

_LENGTH = r"(mm|cms?|m|inch|in|ft)"
_PER_SECOND = rf"{_LENGTH} ?[/_p] ?s(?:ec)?"
_UNIT = re.compile(
    rf"(?<![a-zμ/])(?:{_PER_SECOND} ?(?:/ ?s(?:ec)?|(?:\^|\*\*)? ?2)|{_LENGTH}[ .*·]?s\^?[-−]2"
    r"|(gal)s?|(mg|milli-?g|% ?g|g)(?:'s)?)(?![a-z\d]| ?[*×] ?\d)"
)
_LEADS_TO_UNIT = (
    r"(?:[(\[]|\bin|units?(?: of| are| is)?|[单単單]位为?|acc\w*|加速度|^)[\s:=_,;\"]*$"
)
_OF_ONE_VALUE = r"(?:peak|pga|max|峰值|最大)[^,;]*$|(?<![a-z\d])[\d.]+\s*$|10\^?[-−]\d\W*$"
_ACCELERATION = r"(?<![a-z])acc|加速度"
_OTHERS = {
    "velocity": rf"(?<![a-z])vel(?:oc)?(?![a-z])|veloci[td]|(?<!加)速度"
    rf"|(?:[(\[]|units?\W+(?:of )?){_PER_SECOND}\s*(?:[)\].]|$)",
    "displacement": rf"(?<![a-z])(?:disp?|displ|dsp)(?![a-z])|displac|desplaz|位移|変位"
    rf"|(?:^\S{{0,12}} ?[(\[]|units?\W+(?:of )?){_LENGTH}\s*(?:[)\].]|$)",
}
_COMPONENT = (
    r"(?:\b(?:comp(?:onente?)?|dir(?:ection)?|orientation|chan(?:nel)?(?: ?\d+)?|axis|stream)\b"
    r"|分量|成分|方向)[ .:=,;\"]*([\w/+-]+(?: ?\(\w+\))?)"
    r"|(?<![\w-])([\w-]{1,12}?)[- ](?:comp(?:onent)?|direction|axis)\b"
)
_UPRIGHT = (
    r"(?<![A-Za-z])(?:UP(?! TO)|DOWN|DWN|U[-/]?D|VERT|[BEH][NHL]Z|(?i:verti[ck]ale?|up-down))"
    r"(?![A-Za-z])|上下|竖向|竖直|垂直|垂向|鉛直"
)
_LEVEL = r"\b(?:N-?S|E-?W|(?i:horizontal))\b|南北|[东東]西|水平"


@dataclass(frozen=True)
class Header:
    units: tuple[str, ...]
    steps: tuple[float, ...]
    count: int | None
    duration: float | None
    peaks: tuple[Peak, ...]
    multiplier: Multiplier | None
    vertical: bool | None
    mentions_vertical: bool
    uncorrected: bool


def plain(line: str) -> str:
    """Without full-width letters and raised digits, and short enough to search."""
    # NFKC alone would turn 10² into 102.
    raised = re.sub("(?<=10)(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", line[:2000])
    return unicodedata.normalize("NFKC", raised).strip()


def read_header(lines: Sequence[str]) -> Header:
    original = "\n".join(re.sub(r"\s+", " ", line)[:400] for line in lines)
    text = original.lower()
    both = [found for pattern in _COUNT_AND_STEP for found in _all(pattern, text)]
    counts = [found for pattern in _COUNTS for found in _all(pattern, text)]
    steps = [*(float(found[2]) for found in both), *_steps(text)]
    upright, level = (bool(re.search(words, original)) for words in (_UPRIGHT, _LEVEL))
    named = {is_vertical(found[1] or found[2]) for found in _all(_COMPONENT, text)} - {None}
    return Header(
        units=acceleration_units(text),
        steps=tuple(dict.fromkeys(steps)),
        count=next((int(found[1].replace(",", "")) for found in both + counts), None),
        duration=next((written(found[1]) for found in _all(_DURATION, text)), None),
        peaks=tuple(_peaks(text)),
        multiplier=multiplier(text),
        vertical=named.pop() if len(named) == 1 else upright if upright != level else None,
        mentions_vertical=upright,
        uncorrected=bool(re.search(r"^\W*uncorrected acc", text, re.MULTILINE))
        and not re.search(r"\bcorrected", text),
    )


def acceleration_units(text: str) -> tuple[str, ...]:
    """The units that the text gives for the values. That of a quoted peak does not count."""
    units = []
    for line in text.lower().split("\n"):
        last = 0
        for found in _UNIT.finditer(line):
            before = line[: found.start()]
            if re.search(r"(?:units?|[单単單]位)\W*$", before):
                before = before[last:]  # a peak that has had its unit does not claim this one
            last = found.end()
            size, unit = _unit(found)
            if scale := unit_scale(before):
                size *= scale
            elif re.search(_OF_ONE_VALUE, before) or (
                found[4] and not _is_unit_g(before, line[last:])
            ):
                continue
            if below := re.match(r" ?/ ?(\d+(?:\.\d+)?)", line[last:]):
                size /= float(below[1]) or 1
            units.append(unit if size == 1 else f"{size:g} {unit}")
    return tuple(dict.fromkeys(units))


def other_quantity(text: str) -> str | None:
    """Velocity or displacement, if the text speaks of that and not of acceleration."""
    text = spaced_words(text)
    if series := re.search(r"(velocity|displacement) time[ -](?:series|history) in units", text):
        return series[1]
    if re.search(_ACCELERATION, text) or acceleration_units(text):
        return None
    text = re.sub(r"(?:peak|wave|pg[vd]|vs30|波速)[^,;\n]*", "", text)
    return next((kind for kind, words in _OTHERS.items() if _all(words, text)), None)


def require_acceleration(text: str) -> None:
    if kind := other_quantity(text):
        raise NoAccelerationError(kind)


def _unit(found: re.Match[str]) -> tuple[float, str]:
    """A match of `_UNIT` as a multiple of a unit that `spinewall.units` knows."""
    if found[4]:
        return {"m": 0.001, "%": 0.01}.get(found[4][0], 1.0), "g"
    return 1.0, "cm/s^2" if found[3] else f"{(found[1] or found[2]).removesuffix('s')}/s^2"


def _is_unit_g(before: str, after: str) -> bool:
    """Whether a "g" between these texts is a unit, and not just a letter."""
    alone = re.fullmatch(r"(?:/\d+)?", after)
    return bool(re.search(_LEADS_TO_UNIT, before) and (before or alone))


def _peaks(text: str) -> Iterable[Peak]:
    for found in _all(_PEAK_OF_EACH, text):
        for unit in acceleration_units(found[1]):
            yield from (printed_peak(value, unit) for value in re.findall(WRITTEN, found[2]))
    for found in _all(_PEAK, text):
        if re.search(rf"{_NOT_ITS_PEAK}[ _]?(?:of |at |the )*$", text[: found.start()][-40:]):
            continue
        unit = (found[1] or found[3]).strip("()[].")
        if units := acceleration_units(f"({unit})"):
            yield printed_peak(found[2], units[0])
        elif unit in ("", "at") and written(found[2]):
            yield printed_peak(found[2])


def _steps(text: str) -> Iterable[float]:
    for found in _all(_STEP, text):
        in_ms = found["unit"] or found["named"] in ("ms", "msec")
        below = float(found["below"][1:]) if found["below"] else 1
        if below:
            yield written(found[2]) / below / (1000 if in_ms else 1)
    for found in _all(_RATE, text):
        if rate := written(found[2]) * (1000 if found["unit"] else 1):
            yield 1 / rate
    yield from (float(found[1]) for found in _all(_STEP_FIRST, text))
    yield from (1 / rate for found in _all(_RATE_FIRST, text) if (rate := written(found[1])))


def _all(pattern: str, text: str) -> list[re.Match[str]]:
    return list(re.finditer(pattern, text, re.MULTILINE))

"""What the free text above a record's numbers states, in English, Chinese or Japanese."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from spinewall.motions.readers.channel import NoAccelerationError

_VALUE = r"((?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][+-]?\d+)?)"
_IS = r"\s*(?:[(\[]\s*(?P<named>[a-z]+)\s*[)\]])?[\s:=,;\"]*(?:of|is|at|为)?\s*"
_STEP = (
    r"(?:(?<![a-z])(?:dt|delta[ _]?t|time[ _-]?(?:step|increment|interval)|step size|step(?= ?[:=])"
    r"|sampl\w+[ _](?:interval|period|time)(?:_s)?|equal spacing|spaced(?: intervals)?)"
    r"|δt|[时時][间間][间間]隔|采样[间周][隔期]|步[长長]|時間刻み|刻み)"
    rf"{_IS}{_VALUE}(?P<below>/\d+)?\s*(?P<unit>ms|millisec|毫秒)?"
)
_RATE = (
    r"(?:sampl\w+[ _](?:rate|freq\w*)|(?<![a-z])fs|采样频?率|サンプリング周波数)"
    rf"{_IS}{_VALUE}(?P<unit>\s*khz)?"
)
_COUNTS = (
    r"(?:npts|ndata|(?:number|no\.?) of (?:data )?(?:points|samples|values)|[点點][数數]|データ数)"
    r"[\s:=,;\"]*(\d{1,9})(?![.\d]|,\d{3}\b)",
    r"^\W*(\d{2,9}) +(?:points|samples)\b(?! (?:per|across|a|in|on)\b)",
)
_COUNT_AND_STEP = (
    r"^\W*(\d{1,9})[\s,]+(\d*\.\d+(?:e-\d+)?)[\s,]+npts\W+dt",
    r"\s(\d{2,9})\s+(0?\.\d+)\s+-?[\d.]+\s*\(\d+[fe]\d",  # before a peak and a Fortran format
)
_DURATION = rf"(?:duration|持续时间|持时|总长)\D{{0,6}}{_VALUE}"

_LENGTH = r"(mm|cm|m|inch|in|ft)"
_PER_SECOND = rf"{_LENGTH} ?[/_p] ?s(?:ec)?"
_UNIT = re.compile(
    rf"(?<![a-zμ/])(?:{_PER_SECOND} ?(?:/ ?s(?:ec)?|(?:\^|\*\*)? ?2)|{_LENGTH}[ .*·]?s\^?[-−]2"
    r"|(gal)s?|(mg|%g|g)(?:'s)?)(?![a-z\d]| ?[/*×] ?\d)"
)
_LEADS_TO_UNIT = (
    r"(?:[(\[]|\bin|units?(?: of| are| is)?|[单単單]位为?|acc\w*|加速度|^)[\s:=_,;\"]*$"
)
_OF_ONE_VALUE = r"(?:peak|pga|max|峰值|最大)[^,;]*$|(?<![a-z\d])[\d.]+\s*$|10\^?[-−]\d\W*$"
_ACCELERATION = r"(?<![a-z])acc|加速度"
_OTHERS = {
    "velocity": rf"(?<![a-z])vel(?:oc\w*)?(?![a-z])|(?<!加)速度"
    rf"|(?:[(\[]|units?\W+(?:of )?){_PER_SECOND}\s*(?:[)\].]|$)",
    "displacement": rf"(?<![a-z])(?:disp?|displ\w*|dsp)(?![a-z])|位移|変位"
    rf"|(?:^\S{{0,12}} ?[(\[]|units?\W+(?:of )?){_LENGTH}\s*(?:[)\].]|$)",
}
_UPRIGHT = r"\b(?:UP(?! TO)|DOWN|DWN|U-?D|VERT|(?i:vertical))\b|上下|竖向|竖直|垂直|鉛直"
_LEVEL = r"\b(?:N-?S|E-?W|(?i:horizontal))\b|南北|[东東]西|水平"


@dataclass(frozen=True)
class Header:
    units: tuple[str, ...]
    steps: tuple[float, ...]
    count: int | None
    duration: float | None
    peak: float | None
    vertical: bool | None


def plain(line: str) -> str:
    """Without full-width letters and raised digits, and short enough to search."""
    return unicodedata.normalize("NFKC", line[:2000]).strip()


def read_header(lines: Sequence[str]) -> Header:
    original = "\n".join(re.sub(r"\s+", " ", line)[:400] for line in lines)
    text = original.lower()
    both = [found for pattern in _COUNT_AND_STEP for found in _all(pattern, text)]
    counts = [found for pattern in _COUNTS for found in _all(pattern, text)]
    steps = [*(float(found[2]) for found in both), *_steps(text)]
    upright, level = (bool(re.search(words, original)) for words in (_UPRIGHT, _LEVEL))
    return Header(
        units=acceleration_units(text),
        steps=tuple(dict.fromkeys(steps)),
        count=next((int(found[1]) for found in both + counts), None),
        duration=next((_float(found[1]) for found in _all(_DURATION, text)), None),
        peak=next((_float(found[1]) for found in _all(rf"峰值[\s:=]*-?{_VALUE}", text)), None),
        vertical=upright if upright != level else None,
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
            if re.search(_OF_ONE_VALUE, before):
                continue
            if not found[4]:
                units.append("cm/s^2" if found[3] else f"{found[1] or found[2]}/s^2")
            elif re.search(_LEADS_TO_UNIT, before) and (before or line == found[0]):
                units.append({"mg": "0.001 g", "%g": "0.01 g"}.get(found[4], "g"))
    return tuple(dict.fromkeys(units))


def other_quantity(text: str) -> str | None:
    """Velocity or displacement, if the text speaks of that and not of acceleration."""
    text = text.lower()
    if series := re.search(r"(velocity|displacement) time[ -](?:series|history) in units", text):
        return series[1]
    if re.search(_ACCELERATION, text) or acceleration_units(text):
        return None
    text = re.sub(r"(?:peak|wave|pg[vd]|vs30|波速)[^,;\n]*", "", text)
    return next((kind for kind, words in _OTHERS.items() if _all(words, text)), None)


def require_acceleration(text: str) -> None:
    if kind := other_quantity(text):
        raise NoAccelerationError(kind)


def _steps(text: str) -> Iterable[float]:
    for found in _all(_STEP, text):
        in_ms = found["unit"] or found["named"] in ("ms", "msec")
        below = float(found["below"][1:]) if found["below"] else 1
        if below:
            yield _float(found[2]) / below / (1000 if in_ms else 1)
    for found in _all(_RATE, text):
        if rate := _float(found[2]) * (1000 if found["unit"] else 1):
            yield 1 / rate


def _all(pattern: str, text: str) -> list[re.Match[str]]:
    return list(re.finditer(pattern, text, re.MULTILINE))


def _float(text: str) -> float:
    return float(text.replace(",", ".").replace("d", "e"))

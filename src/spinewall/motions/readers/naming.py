"""What the name of a column, a component or a file says: its direction, and what it holds."""

import re
from collections.abc import Sequence

TIME = re.compile(r"(?:(?:t|sec\w*)(?![\w-])|t_|time|zeit|temp[so]|tiempo|时间|時間|時刻)", re.I)
_SEED = r"[bcehs][nhlg]"  # the band and instrument letters of a SEED channel code, as in HNZ
_ACC = r"(?:acc(?:el)?|ag?)"
_ALWAYS_VERTICAL = (
    rf"u[-_/. ]?d|dwn|vrt|vert|v[eé]rti[ck]al\w*|{_SEED}z|{_ACC}(?:z|ud|up|vert)"
    r"|(?:z|ud|vert)acc\w*|senkrecht|d[uü][sş]ey"
)
_VERTICAL_SCRIPTS = "上下|竖|豎|垂直|垂向|[鉛铅][直垂]|수직|상하|연직|вертик"
_VERTICAL = (
    rf"{_ALWAYS_VERTICAL}|up|upward|updown|down|dw|dn|d[-_/]u|ver|verti?c?"
    rf"|{_ACC}[uv]|[uv]acc\w*"
)
_HORIZONTAL = (
    rf"n[-_/. ]?s|s[-_]?n|e[-_/. ]?[wo]|w[-_]?e|[ns] ?\d+ ?[ewo]|h[12]|{_SEED}[en12]|north|south"
    rf"|east|west|norte|este|long\w*|trans?|transv\w*|hor\w*|deg"
    rf"|{_ACC}(?:[xy]|ns|ew)|[xy]acc\w*"
)
_HORIZONTAL_SCRIPTS = "南北|[东東]西|水平|수평|남북|동서"
# Words and numbers that may follow the direction at the end of a file's name.
_AFTER_DIRECTION = (
    r"(?:[-_. ]+(?:acc[a-z]*|g|gal|scaled|matched|cor[a-z]*|raw|comp[a-z]*|dir[a-z]*|dt|0\.\d+s?))"
    r"{0,4}[)\]]?$"
)
_FILE_HOLDS = {
    "velocity": r"velocit|velocid|(?<!le|ra|no|ar|ha|el)vel(?:oc?|[xyz]|ns|ew|ud)?(?![a-z])"
    r"|\.vt2$|(?<!加)速度",
    "displacement": r"disp(?!lay|ers|atch|os|en)|desplaz|(?<![a-z])(?:dis|dsp)(?![a-z])|\.dt2$"
    r"|位移|変位",
}


def spaced_words(text: str) -> str:
    """The text in lower case, with a space where a capital began a word: "accZ" is "acc z"."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()


def _has(words: str, text: str, scripts: str = "(?!)") -> bool:
    return bool(re.search(rf"(?<![a-z])(?:{words})(?![a-z])|{scripts}", text))


def is_vertical(label: str) -> bool | None:
    """Whether the name of a component says that it is vertical; None if it says nothing."""
    text = spaced_words(label).strip()
    if _has(_VERTICAL, text, _VERTICAL_SCRIPTS):
        return True
    if _has(_HORIZONTAL, text, _HORIZONTAL_SCRIPTS):
        return False
    # "u_x" and "u_g" are the symbol of a motion, and not "up".
    if _has(r"[vz]|u(?![-_ ]?[gxy](?![a-z]))", text):
        return True
    is_azimuth = re.fullmatch(r"[0-3]\d\d", text)
    return False if is_azimuth or _has(r"[nsewxylt]|h(?!\d)", text) else None


def file_is_vertical(name: str) -> bool:
    """Whether the name of a file, without its suffix, marks a vertical component."""
    text = spaced_words(name)
    if re.search(rf"(?<![a-z])(?:up|ud[12]?|down|dn|ver|[uvz]){_AFTER_DIRECTION}", text):
        return True
    if re.search(r"[A-Za-z\d](?:UD|UP|DWN)$", name):
        return True
    anywhere = _has(_ALWAYS_VERTICAL, text, _VERTICAL_SCRIPTS) or re.match(r"(?:up|z)[-_]", text)
    return bool(anywhere) and not _has(r"ns|ew|h[12]|horizontal", text, _HORIZONTAL_SCRIPTS)


def file_holds(name: str) -> str | None:
    """Velocity or displacement, if the name of a file says so."""
    forms = (name.lower(), spaced_words(name))
    for kind, words in _FILE_HOLDS.items():
        if any(re.search(words, form) for form in forms):
            return kind
    return None


def listed_directions(lines: Sequence[str], count: int) -> list[str]:
    """The names in the last line that lists `count` directions, as "Columns: time, UD, NS, EW"."""
    for line in reversed(lines):
        text = re.sub(r"[(\[][^)\]]*[)\]]", "", re.split("[:=]", line)[-1])
        for separator in (r"[,;\t|]", r"[,;|\s]", r"[,;|/\s]"):
            names = [name.strip(" \"'#$%!*.") for name in re.split(separator, text)]
            names = [name for name in names if name == "T" or (name and not TIME.match(name))]
            if len(names) == count and None not in map(is_vertical, names):
                return names
    return []

"""The names of result columns as words."""

from spinewall.quantities import quantity_of

_WHOLE = {
    "idr": "Drift ratio, IDR",
    "max_idr": "Peak IDR",
    "sa_t1": "Sa(T1)",
    "p84": "84th percentile",
    "p16": "16th percentile",
    "npts": "Samples",
    "dt": "Time step",
    "count": "Finished",
}
_PARTS = {"max": "peak"} | {
    w: w.upper() for w in ("idr", "pga", "brb", "brc", "cmr", "acmr", "ssf")
}
_PARTS |= {"sa": "Sa", "mce": "MCE", "opensees": "OpenSees"}


def words(column: str, unit: str = "") -> str:
    """The label of the Quantity that `unit` carries. Otherwise the name, in words."""
    text = _WHOLE.get(column) or quantity_of(column, unit).label
    text = text or " ".join(_PARTS.get(part, part) for part in column.split("_"))
    return text[:1].upper() + text[1:]


def in_sentence(column: str, unit: str = "") -> str:
    text = words(column, unit)
    return text if text[1:2].isupper() or text.startswith("Sa") else text[:1].lower() + text[1:]


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def analyses(count: int) -> str:
    return counted(count, "analysis", "analyses")

"""Mexico's standard acceleration file (Archivo Estándar de Aceleración), version 2.0."""

import re
from collections.abc import Sequence

import numpy as np

from spinewall.errors import InputError
from spinewall.motions.readers import numbers
from spinewall.motions.readers.channel import Channel, counted, printed_peak, stated
from spinewall.motions.readers.header import acceleration_units
from spinewall.motions.readers.naming import is_vertical, listed_directions
from spinewall.motions.readers.table import read_table
from spinewall.units import Array

MARK = r"^\W*ARCHIVO EST.{1,2}NDAR DE ACELERACI"
_MOST_HEADER_LINES = 300
_SPARE_ROWS = 10  # files of UNAM may hold a few more rows than they state


def read(lines: Sequence[str]) -> list[Channel]:
    top = lines[:_MOST_HEADER_LINES]
    first = max(
        (n for n, line in enumerate(top) if re.search("[A-DF-Z]{2}|^ *V ", line)), default=0
    )
    table = read_table([""] * first + list(lines[first:]))
    head = "\n".join(lines[: table.lines[0] - 1])
    grid = table.columns() if table.ragged is None else table.ragged
    columns = [column[~np.isnan(column)] for column in grid]
    directions = _listed("ORIENTACI", head) or listed_directions(table.header, len(columns))
    if len(directions) != len(columns):
        raise InputError(
            f"has {len(columns)} columns, but its header gives the orientation of "
            f"{len(directions)} channels. Fetch it again."
        )
    unit = stated(r"^UNIDADES DE LOS DATOS *:(.*)", head, "the units (UNIDADES DE LOS DATOS)")[1]
    station = re.search(r"^CLAVE DE LA ESTACI.*?: *(\S+)", head, re.MULTILINE)
    when = re.findall(r"^(?:FECHA DEL SISMO|HORA EPICENTRO).*?: *(\S+)", head, re.MULTILINE)
    channels = []
    for place, (direction, column) in enumerate(zip(directions, columns, strict=True)):
        count, step, rate, duration, peak = (
            _number(key, head, place)
            for key in (
                r"NUM\. TOTAL DE MUESTRAS",
                "INTERVALO DE MUESTREO",
                r"VEL\. DE MUESTREO",
                r"DURACI\w+ DEL REGISTRO",
                r"ACEL\. MAX\. ?\(",
            )
        )
        values, doubts = _counted(column, int(float(count)) if count else column.size)
        steps = [float(step)] if step else []
        if rate and float(rate) and not (steps and abs(steps[0] * float(rate) - 1) < 0.005):
            steps.append(1 / float(rate))
        channel = Channel(
            values=values,
            units=acceleration_units(f"({unit.strip()})"),
            steps=tuple(steps),
            component=direction,
            vertical=bool(is_vertical(direction)),
            recording=" ".join([station[1], *when]) if station and when else "",
            peaks=(printed_peak(peak, "cm/s^2"),) if peak else (),
            duration=float(duration) if duration else None,
            doubts=doubts,
        )
        channels.append(channel)
    return channels


def _listed(key: str, head: str) -> list[str]:
    """The value for each channel, from the lines "KEY, C1-C6 : /a/b/c" and "KEY, C7-C12 : ..."."""
    lists = re.findall(rf"^{key}[^:\n]*: */(.*\S)", head, re.MULTILINE)
    return [value.strip() for values in lists for value in values.rstrip("/").split("/")]


def _number(key: str, head: str, place: int) -> str:
    values = _listed(key, head)
    is_number = place < len(values) and re.fullmatch(numbers.NUMBER, values[place])
    return values[place] if is_number and abs(float(values[place])) < 1e9 else ""


def _counted(column: Array, count: int) -> tuple[Array, tuple[str, ...]]:
    if column.size > count and not column[count:].any():
        return column[:count], ()  # zeros fill a channel that is shorter than the others
    if count < column.size < count + _SPARE_ROWS:
        return column, (f"the header states {count:,} values, but there are {column.size:,}.",)
    return counted(column, count), ()

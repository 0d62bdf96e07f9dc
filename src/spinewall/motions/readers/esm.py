"""The ASCII format of the Engineering Strong Motion database and of ITACA (DYNA 1.2)."""

import re
from collections.abc import Sequence

from spinewall.motions.readers.channel import (
    UNCORRECTED,
    Channel,
    NoAccelerationError,
    counted,
    magnitude_in,
    printed_peak,
    stated,
)
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import NUMBER, block

MARK = r"^EVENT_NAME:[\s\S]*^STATION_CODE:"


def read(lines: Sequence[str]) -> list[Channel]:
    keyed = {
        index: found
        for index, line in enumerate(lines[:200])
        if (found := re.match(r"([A-Z][^\s:]*):(.*)", line))
    }
    fields = {found[1]: found[2].strip() for found in keyed.values()}
    head, kind = "\n".join(lines[:200]), fields.get("DATA_TYPE", "acceleration").lower()
    if "spectr" in kind or not kind.startswith("acc"):
        raise NoAccelerationError("a spectrum" if "spectr" in kind else kind)
    count = int(stated(r"^NDATA: *(\d+)", head, "NDATA")[1])
    stream, peak = fields.get("STREAM", ""), fields.get("PGA_CM/S^2", "")
    place = ("EVENT_ID", "NETWORK", "STATION_CODE", "LOCATION")
    raw = fields.get("PROCESSING", "").lower().startswith(("none", "unproc"))
    channel = Channel(
        values=counted(block(lines, max(keyed, default=0) + 1), count),
        units=(stated(r"^UNITS: *(\S+)", head, "UNITS")[1],),
        steps=(float(stated(rf"^SAMPLING_INTERVAL_S: *({NUMBER})", head, "the step")[1]),),
        component=stream,
        vertical=stream.upper().endswith(("Z", "UP", "U")) or bool(is_vertical(stream)),
        recording=" ".join(fields[key] for key in place if fields.get(key)),
        event=fields.get("EVENT_ID", ""),
        magnitude=magnitude_in("^MAGNITUDE_W:", head),
        peaks=(printed_peak(peak, "cm/s^2"),) if re.fullmatch(NUMBER, peak) else (),
        doubts=(UNCORRECTED,) if raw else (),
    )
    return [channel]

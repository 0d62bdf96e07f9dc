"""The ASCII format of the Engineering Strong Motion database and of ITACA (DYNA 1.2)."""

import re
from collections.abc import Sequence

from spinewall.motions.readers.channel import Channel, NoAccelerationError, counted, stated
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
    channel = Channel(
        values=counted(block(lines, max(keyed, default=0) + 1), count),
        units=(stated(r"^UNITS: *(\S+)", head, "UNITS")[1],),
        steps=(float(stated(rf"^SAMPLING_INTERVAL_S: *({NUMBER})", head, "the step")[1]),),
        component=stream,
        vertical=stream.upper().endswith(("Z", "UP", "U")),
        recording=" ".join(fields[key] for key in place if fields.get(key)),
        peak=float(peak) if re.fullmatch(NUMBER, peak) else None,
    )
    return [channel]

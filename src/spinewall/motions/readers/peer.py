"""PEER AT2, with the header of NGA-West2 or an older one."""

import re
from collections.abc import Sequence
from dataclasses import replace

from spinewall.motions.readers import columns
from spinewall.motions.readers.channel import Channel
from spinewall.motions.readers.header import require_acceleration
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.table import read_table

MARK = r"^\W*(?:ACCELERATION|VELOCITY|DISPLACEMENT) TIME (?:SERIES|HISTORY) IN UNITS OF"


def read(lines: Sequence[str]) -> list[Channel]:
    # Two thirds of a download are velocity and displacement, which need not be parsed.
    require_acceleration(next((line for line in lines[:40] if re.match(MARK, line, re.I)), ""))
    table = read_table(lines, numbers_in_header=True)
    at = next((n for n, line in enumerate(table.header) if re.match(MARK, line, re.I)), 0)
    # The names of an earthquake and a station must not be searched for units or directions.
    channels = columns.channels(replace(table, header=table.header[at:], above=()))
    title = table.header[at - 1].strip('", ') if at else ""
    named = re.fullmatch(r"(.+),\s*([^,()]+?)\s*(?:\(.*\))?", title)
    if not named or len(channels) > 1:
        return channels
    recording, component = " ".join(named[1].split()), named[2]
    vertical = bool(re.fullmatch(r"\w{1,6}(UP|DWN|Z)", component)) or is_vertical(component)
    dated = re.match(r".*?\d+/\d+/\d+(?: [\d:]+)?", recording)
    event = dated[0] if dated else ""
    return [
        replace(
            channels[0], recording=recording, event=event, component=component, vertical=vertical
        )
    ]

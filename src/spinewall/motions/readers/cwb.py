"""The text format of Taiwan's Central Weather Bureau: time, then the up, north and east columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from spinewall.errors import InputError
from spinewall.motions.readers import columns
from spinewall.motions.readers.channel import Channel, printed_peak
from spinewall.motions.readers.numbers import NUMBER

MARK = r"^# ?StationCode:[\s\S]*^# ?DataSequence:"


def read(lines: Sequence[str]) -> list[Channel]:
    head = "\n".join(lines[:60])
    fields = dict(re.findall(r"^# ?(StationCode|StartTime)[^:\n]*: *(.*\S)", head, re.MULTILINE))
    extremes = rf"^# ?AmplitudeMAX\. *(\w+): *({NUMBER}) *~ *({NUMBER})"
    peaks = {name: ends for name, *ends in re.findall(extremes, head, re.MULTILINE)}
    channels = columns.read(lines)
    for channel in channels:
        held = channel.values.size * min(channel.steps, default=0)
        if channel.duration and 0 < held < channel.duration - 1:
            raise InputError(
                f"the header states a length of {channel.duration:g} s, but the values fill only "
                f"{held:g} s. The file is truncated. Fetch it again."
            )
    return [
        replace(
            channel,
            recording=" ".join(fields.values()) if len(fields) == 2 else "",
            peaks=tuple(map(printed_peak, peaks.get(channel.component, ()))),
        )
        for channel in channels
    ]

"""The ASCII format of K-NET and KiK-net (NIED): counts, with a scale factor and an offset."""

from collections.abc import Sequence

from spinewall.errors import InputError
from spinewall.motions.readers.channel import Channel, counted, magnitude_in, printed_peak, stated
from spinewall.motions.readers.naming import is_vertical
from spinewall.motions.readers.numbers import NUMBER, block

MARK = r"^Origin Time\s[\s\S]*^Station Code\s"
_KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}


def read(lines: Sequence[str]) -> list[Channel]:
    head = "\n".join(lines[:60])
    start = head.count("\n", 0, stated(r"^Memo", head, "its last line, Memo.").start()) + 1
    rate = float(stated(rf"^Sampling Freq\S*\s+({NUMBER})", head, "Sampling Freq")[1])
    duration = float(stated(r"^Duration Time\S*\s+(\d{1,6}\.?\d*)", head, "Duration Time")[1])
    scale = stated(rf"^Scale Factor\s+({NUMBER})\((.+)\)/({NUMBER})", head, "Scale Factor")
    if not (0 < rate < 1e6 and duration and float(scale[3])):
        raise InputError("its rate, duration or scale factor is impossible. Fetch it again.")
    direction = stated(r"^Dir\.\s+(\S+)", head, "Dir.")[1]
    component = _KIK_NET.get(direction, direction.replace("-", ""))
    station = stated(r"^Station Code\s+(\S+)", head, "Station Code")[1]
    time = stated(r"^Record Time\s+(.*\S)", head, "Record Time")[1]
    peak = stated(rf"^Max\. Acc\.\s*\S+\s+({NUMBER})", head, "Max. Acc.")[1]
    counts = counted(block(lines, start), round(duration * rate))
    channel = Channel(
        values=(counts - counts.mean()) * float(scale[1]) / float(scale[3]),
        units=(scale[2],),
        steps=(1 / rate,),
        component=component,
        vertical=bool(is_vertical(component)),
        recording=f"{station} {time}{' borehole' if component.endswith('1') else ''}",
        event=stated(r"^Origin Time *(.*)", head, "Origin Time")[1].strip(),
        magnitude=magnitude_in(r"^Mag\.", head),
        peaks=(printed_peak(peak),),
    )
    return [channel]

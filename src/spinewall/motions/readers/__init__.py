"""Readers of record files. A format is a module with a `MARK` to know it by, and `read`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from spinewall.errors import InputError
from spinewall.motions.readers import (
    asa,
    china,
    columns,
    cosmos,
    csmip,
    cwb,
    esm,
    geonet,
    knet,
    peer,
    smc,
    volume1,
)
from spinewall.motions.readers.channel import Channel, NoAccelerationError
from spinewall.motions.readers.naming import file_holds, file_is_vertical

# A file of Volume 2 quotes the title of its Volume 1, so it is looked for first.
_FORMATS: tuple[tuple[str, str, Callable[[Sequence[str]], list[Channel]]], ...] = (
    ("K-NET", knet.MARK, knet.read),
    ("ESM", esm.MARK, esm.read),
    ("COSMOS", cosmos.MARK, cosmos.read),
    ("USC V2", csmip.USC_MARK, csmip.read),
    ("CSMIP V2", csmip.MARK, csmip.read),
    ("GeoNet", geonet.MARK, geonet.read),
    ("USGS SMC", smc.MARK, smc.read),
    ("Volume 1", volume1.MARK, volume1.read),
    ("CWB", cwb.MARK, cwb.read),
    ("ASA 2.0", asa.MARK, asa.read),
    ("CSMNC", china.MARK, china.read),
    ("PEER", peer.MARK, peer.read),
)


def read_channels(lines: Sequence[str]) -> tuple[str, list[Channel]]:
    """The name of the format that the content shows, and its channels of acceleration."""
    head = "\n".join(line[:200] for line in lines[:40])
    for name, mark, read in _FORMATS:
        if re.search(mark, head, re.IGNORECASE | re.MULTILINE):
            return name, read(lines)
    return "text", columns.read(lines)


def read_sheets(sheets: Mapping[str, Sequence[str]]) -> list[Channel]:
    """The channels on a workbook's sheets. Those that hold something else are passed over."""
    found: dict[str, list[Channel]] = {}
    passed = NoAccelerationError("no table of numbers")
    for name, lines in sheets.items():
        try:
            channels = read_channels(lines)[1]
            if not channels[0].units and (kind := file_holds(name)):
                raise NoAccelerationError(f"{kind}, by the name of its sheet", "If not, rename it.")
            found[name] = channels
        except NoAccelerationError as error:
            passed = error
        except InputError as error:
            raise InputError(f'sheet "{name}": {error}') from None
    if not found:
        raise passed
    named = []
    for name, channels in found.items():
        for channel in channels:
            alone = len(channels) == 1
            upright = alone and channel.vertical is None and file_is_vertical(name)
            label = name if alone else f"{name}-{channel.component}".rstrip("-")
            named.append(
                replace(
                    channel,
                    vertical=upright or channel.vertical,
                    component=label if len(found) > 1 else channel.component,
                    recording=name if len(found) > 1 and not alone else channel.recording,
                )
            )
    return named

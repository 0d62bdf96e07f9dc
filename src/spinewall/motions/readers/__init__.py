"""Readers of record files. A format is a module with a `MARK` to know it by, and `read`."""

import re
from collections.abc import Callable, Sequence

from spinewall.motions.readers import columns, cosmos, csmip, esm, geonet, knet, peer, smc
from spinewall.motions.readers.channel import Channel

_FORMATS: tuple[tuple[str, str, Callable[[Sequence[str]], list[Channel]]], ...] = (
    ("K-NET", knet.MARK, knet.read),
    ("ESM", esm.MARK, esm.read),
    ("COSMOS", cosmos.MARK, cosmos.read),
    ("CSMIP V2", csmip.MARK, csmip.read),
    ("GeoNet", geonet.MARK, geonet.read),
    ("USGS SMC", smc.MARK, smc.read),
    ("PEER", peer.MARK, peer.read),
)


def read_channels(lines: Sequence[str]) -> tuple[str, list[Channel]]:
    """The name of the format that the content shows, and its channels of acceleration."""
    head = "\n".join(line[:200] for line in lines[:40])
    for name, mark, read in _FORMATS:
        if re.search(mark, head, re.IGNORECASE | re.MULTILINE):
            return name, read(lines)
    return "text", columns.read(lines)

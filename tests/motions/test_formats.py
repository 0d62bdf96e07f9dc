"""Each format is written by tests/motions/formats.py and must give back what went in."""

import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from spinewall import GroundMotion, InputError, read_record, write_record
from spinewall.motions.editing import cut
from spinewall.motions.readers.channel import UNCORRECTED
from tests.motions import formats
from tests.motions.formats import FORMATS, shaking

each_format = pytest.mark.parametrize("write", FORMATS, ids=lambda write: write.__name__)
quick = settings(
    max_examples=15,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
seeds = st.integers(0, 2**32)
VALUES = shaking()
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]


def assert_holds(motion, gal, dt):
    assert motion.dt == pytest.approx(dt, rel=1e-12)
    np.testing.assert_allclose(100 * motion.acceleration, gal, rtol=0, atol=0.004)


@each_format
@quick
@given(
    seed=seeds,
    count=st.integers(30, 300),
    peak=st.floats(1, 990),
    dt=st.sampled_from([0.0025, 0.005, 0.01, 0.02]),
    encoding=st.sampled_from(ENCODINGS),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    ending=st.sampled_from(["", "\n", "\n\n \n", "\n\x1a"]),
)
def test_a_file_gives_back_what_was_written(
    saved, write, seed, count, peak, dt, encoding, line_end, ending
):
    values = shaking(count, seed, peak)
    content = (write(values, dt).rstrip("\n") + ending).replace("\n", line_end)
    if write is formats.knet:  # it fills whole seconds, and its offset is not signal
        values = np.resize(values, round(np.ceil(count * dt - 1e-9) / dt))
        values -= values.mean()
    assert_holds(read_record(saved(content, encoding=encoding))[0], values, dt)


@each_format
@quick
@given(data=st.data())
def test_a_damaged_file_never_ends_in_a_traceback(saved, write, data):
    content = write(VALUES[:100], 0.01).encode()
    at = data.draw(st.integers(0, len(content)))
    patch = data.draw(st.sampled_from([b"", b"\n", b"-", b"e999", b"nan", b"\xff", b"0", b","]))
    lost = data.draw(st.sampled_from([0, 1, 30, 10**6]))
    with contextlib.suppress(InputError):
        for motion in read_record(saved(content[:at] + patch + content[at + lost :])):
            assert 0 < motion.pga < 50


@pytest.mark.parametrize(
    "write",
    [*formats.STATE_THEIR_SIZE, formats.volume1, formats.usc],
    ids=lambda write: write.__name__,
)
def test_a_format_that_states_its_count_is_refused_when_truncated(saved, write):
    lines = write(shaking(2000), 0.01).split("\n")
    with pytest.raises(InputError, match="truncated"):
        read_record(saved("\n".join(lines[:150])))


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (formats.csmip(VALUES, 0.01, ("360 Deg", " 90 Deg", "Up")), ["360", "90", "Up"]),
        (formats.geonet(VALUES, 0.01), ["N28W", "S62W", "Up"]),
        (formats.jma(VALUES, 0.01), ["NS", "EW", "UD"]),
        (formats.asa(VALUES, 0.01), ["N00E", "N90E", "V"]),
    ],
    ids=["csmip", "geonet", "jma", "asa"],
)
def test_each_channel_is_a_motion(saved, content, names):
    motions = read_record(path := saved(content))
    assert [motion.name for motion in motions] == [f"record/{name}" for name in names]
    assert [motion.vertical for motion in motions] == [False, False, True]
    assert [motion.pga for motion in motions] == pytest.approx([3, 1.5, 1], rel=1e-4)
    assert len({motion.recording for motion in motions}) == 1
    for pick in (names[1].lower(), "2"):
        assert [motion.name for motion in read_record(path, component=pick)] == [motions[1].name]
    with pytest.raises(InputError, match='no component "Q"'):
        read_record(path, component="Q")


@pytest.mark.parametrize(
    ("write", "level", "upright"),
    [
        (formats.peer, {"component": "270"}, {"component": "UP"}),
        (formats.peer, {"component": "L"}, {"component": "DWN"}),
        (formats.knet, {"direction": "E-W"}, {"direction": "U-D"}),
        (formats.knet, {"direction": "5"}, {"direction": "6"}),
        (formats.esm, {"stream": "HNN"}, {"stream": "HNZ"}),
        (formats.cosmos, {"azimuth": 360}, {"azimuth": 400}),
        (formats.smc, {"from_vertical": 90}, {"from_vertical": 0}),
        (formats.china, {"component": "NS"}, {"component": "UD"}),
        (formats.bhrc, {"component": "T3"}, {"component": "V2"}),
        (formats.usc, {"component": "S05W"}, {"component": " UP"}),
        (formats.csmip_v1, {"direction": " 90 Deg"}, {"direction": "Up"}),
        (formats.volume1, {"directions": ["L"]}, {"directions": ["Z"]}),
    ],
)
def test_a_vertical_component_is_known(saved, write, level, upright):
    found = [read_record(saved(write(VALUES, 0.01, **keys)))[0] for keys in (level, upright)]
    assert [motion.vertical for motion in found] == [False, True]


def test_cwb_puts_its_vertical_first(saved):
    motions = read_record(saved(formats.cwb(VALUES, 0.01)))
    assert [(m.name, m.vertical, m.warnings) for m in motions] == [
        (f"record/{name}", name == "U", ()) for name in "UNE"
    ]


@pytest.mark.parametrize("write", [formats.volume1, formats.usc])
def test_volume_1_with_a_time_for_each_value(saved, write):
    times = np.cumsum(np.random.default_rng(0).integers(3, 6, 900)) / 1000
    times -= times[0]
    for clock, interpolated in ((0.005 * np.arange(900), False), (times, True)):
        (motion,) = read_record(saved(write(300 * np.sin(9 * clock), 0.005, times=clock)))
        expected = 3 * np.sin(9 * 0.005 * np.arange(motion.acceleration.size))
        assert motion.dt == 0.005
        assert motion.duration == pytest.approx(clock[-1], abs=0.005)
        # The file rounds to 0.0001 g, and a chord leaves the sine by up to (ω·dt)²/8.
        np.testing.assert_allclose(motion.acceleration, expected, atol=0.0005 + 3 * 0.045**2 / 8)
        assert any("interpolated" in each for each in motion.warnings) == interpolated


@pytest.mark.parametrize(
    "write", [formats.volume1, formats.usc, formats.csmip_v1, formats.bhrc, formats.china]
)
def test_an_uncorrected_record_says_so_and_nothing_else(saved, caplog, write):
    (motion,) = read_record(path := saved(write(VALUES, 0.01)))
    assert list(motion.warnings) == caplog.messages == [f"{path}: {UNCORRECTED}"]
    assert cut(motion, 1, 2).warnings == motion.warnings


def test_an_unused_channel_is_left_out(saved, caplog):
    rows = (f"{n / 100},{value},0" for n, value in enumerate(VALUES))
    (motion,) = read_record(saved(formats.text("time,X,Y", *rows)), units="gal")
    assert motion.name == "record/X"
    assert "Y holds only zeros" in caplog.text


@pytest.mark.parametrize(
    ("write", "encoding"), [(formats.chinese, "gbk"), (formats.jma, "shift_jis")]
)
def test_code_pages_of_east_asia(saved, write, encoding):
    assert_holds(read_record(saved(write(VALUES, 0.02), encoding=encoding))[0], VALUES, 0.02)


TABLE = formats.table(VALUES, 0.01)
COLUMN = formats.wrapped(VALUES, ".2f", 1)
SPELLINGS = {
    "decimal commas": TABLE.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": TABLE.replace(",", "\t").replace(".", ","),
    "quoted cells": "\n".join('"' + row.replace(",", '","') + '"' for row in TABLE.splitlines()),
    "title and empty rows": "Site 4, run 2\n2003\n,\n\n" + TABLE.replace("\n1.0000", "\n,\n1.0000"),
    "row of units": formats.table(VALUES, 0.01, "Time,Acceleration\ns,cm/s²"),
    "time from dt": formats.table(VALUES, 0.01, start=1),
    "time in ms": formats.table(VALUES, 10, "time (ms),acc (gal)"),
    "D exponents": formats.peer(VALUES, 0.01).replace("E-0", "D-0").replace("E+0", "D+0"),
    "touching": formats.text("dt = 0.01 (gal)", "NPTS=400", *formats.wrapped(VALUES, "7.2f", 10)),
    "npts dt": formats.text("acc (gal)", "400 0.01", *COLUMN),
    "npts dt over rows": formats.text("(gal)", "400 0.01", *formats.wrapped(VALUES, "9.2f", 2)),
    "unit after a peak": formats.text("$ 步长0.01s 峰值300.0cm/s2 单位:cm/s2", *COLUMN),
    "a time for each series": formats.text(
        "Time [sec]\tAcceleration [cm/sec2]\tTime [sec]\tVelocity [cm/sec]",
        *(f"{n / 100}\t{a}\t{n / 100}\t{a / 7}" for n, a in enumerate(VALUES)),
    ),
    "two times on a line": formats.text(
        "(gal)",
        *(f"{n / 100} {VALUES[n]} {n / 100 + 0.01} {VALUES[n + 1]}" for n in range(0, 400, 2)),
    ),
    "velocity beside": formats.text(
        "t (s),vel (cm/s),acc (cm/s2)", *(f"{n / 100},{a / 7},{a}" for n, a in enumerate(VALUES))
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_text_as_people_save_it(saved, spelling):
    (motion,) = read_record(saved(SPELLINGS[spelling]))
    assert_holds(motion, VALUES, 0.01)


def test_an_empty_column_does_not_hide_the_vertical_one(saved):
    rows = (f"{n / 100},{value},,{value / 3}" for n, value in enumerate(VALUES))
    motions = read_record(saved(formats.text("time,NS,EW,UD", *rows)), units="gal")
    assert [(m.name, m.vertical) for m in motions] == [("record/NS", False), ("record/UD", True)]


@pytest.mark.parametrize(("dt", "digits"), [(1 / 256, 4), (1 / 60, 3), (0.0025, 3), (0.005, 2)])
def test_rounded_times_give_the_true_step(saved, dt, digits):
    assert_holds(read_record(saved(formats.table(VALUES, dt, digits=digits)))[0], VALUES, dt)


@pytest.mark.parametrize(
    ("unit", "size"),
    [("g", 9.80665), ("m/s^2", 1), ("gal", 0.01), ("mm/s/s", 0.001), ("in/sec2", 0.0254)],
)
def test_units_in_the_header_or_given(saved, unit, size):
    stated = read_record(saved(formats.table(VALUES / 100, 0.01, f"t (s),a ({unit})")))
    given = read_record(saved(formats.table(VALUES / 100, 0.01, "t,a")), units=unit)
    assert [stated[0].pga, given[0].pga] == pytest.approx([3 * size] * 2)


@pytest.mark.parametrize("suffix", ["at2", "csv", "txt"])
@quick
@given(
    seed=seeds,
    count=st.integers(30, 300),
    dt=st.sampled_from([0.001, 1 / 256, 0.01 / 3, 0.02]),
    name=st.text(min_size=1, max_size=20)
    | st.sampled_from(["0", '"', "dt = 5", "velocity (cm/s)", "1 2"]),
    vertical=st.booleans(),
)
def test_what_spinewall_writes_it_reads(tmp_path, suffix, seed, count, dt, name, vertical):
    motion = GroundMotion(name, dt, shaking(count, seed) / 100, vertical=vertical)
    path = write_record(motion, tmp_path / f"out.{suffix}", overwrite=True)
    (back,) = read_record(path, **({"units": "m/s2", "dt": dt} if suffix == "txt" else {}))
    assert back.dt == pytest.approx(dt, rel=1e-8)
    assert back.vertical == (vertical and suffix != "txt")
    np.testing.assert_allclose(back.acceleration, motion.acceleration, rtol=1e-7)

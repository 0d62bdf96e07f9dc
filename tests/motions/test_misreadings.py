"""Files that are easy to misread: each is read right, or refused.

The files in samples/ are made up, so their true values are known. Their shaking peaks at 2.0 m/s²
(NS), 1.5 m/s² (EW) and 0.8 m/s² (vertical).
"""

import random
import re
from pathlib import Path

import numpy as np
import pytest

from spinewall import GroundMotion, InputError, load_suite, read_record, response_spectrum
from spinewall.motions.editing import cut, strongest_start
from spinewall.motions.record import RecordFile
from tests.motions import formats
from tests.motions.formats import shaking, table, text, wrapped

SAMPLES = Path(__file__).with_name("samples")
FLAGS = {"units": "gal", "dt": 0.02}
VALUES = shaking()
COLUMN = wrapped(VALUES, ".2f", 1)


def summary(motions):
    return [(m.acceleration.size, m.dt, round(m.pga, 3), m.vertical) for m in motions]


def read(content, name="record", units=None, dt=None):
    return RecordFile(Path(name), content.encode()).motions(units, dt)


THREE = [(400, 0.02, 0.8, True), (400, 0.02, 2, False), (400, 0.02, 1.5, False)]


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("numbers-in-header.txt", FLAGS, [(400, 0.02, 2, False)]),
        ("vertical-first.txt", {}, THREE),
        ("vertical-first.csv", {}, THREE),
        ("china-vertical.dat", {}, [(400, 0.02, 0.8, True)]),
        ("mexico-asa.txt", {}, [(200, 0.01, p, p == 0.3) for p in (0.3, 1, 0.6)]),
        ("two-clocks.csv", {}, [(400, 0.02, 2, False), (400, 0.01, 1.5, False)]),
        ("unequal-lengths.csv", {}, [(400, 0.02, 2, False), (300, 0.02, 1.5, False)]),
        ("multiplier-above.csv", {"units": "0.1 gal"}, [(400, 0.02, 2, False)]),
        ("multiplier-in-heading.csv", {"units": "0.1 gal"}, [(400, 0.02, 2, False)]),
    ],
)
def test_a_sample_is_read_right(name, flags, expected):
    assert summary(read_record(SAMPLES / name, **flags)) == expected


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("count-differs.txt", FLAGS, "announces 401 values, but there are 400"),
        ("groundVelocity.txt", FLAGS, "velocity, by its name"),
        ("china-vertical.dat", {"dt": 0.01}, "as 0.02 s, not 0.01 s"),
        ("numbers-in-header.txt", {"units": "gal", "dt": 0.01}, "as 0.02 s, not 0.01 s"),
        ("two-clocks.csv", {"dt": 0.02}, "as 0.01 s, not 0.02 s"),
        ("multiplier-above.csv", {}, "multiplier.* ambiguous"),
        ("multiplier-above.csv", {"units": "gal"}, "multiplier.* ambiguous"),
        ("multiplier-in-heading.csv", {}, "multiplier.* ambiguous"),
        ("multiplier-in-heading.csv", {"units": "0.001 g"}, "multiplier.* ambiguous"),
    ],
)
def test_a_sample_is_refused(name, flags, cause):
    with pytest.raises(InputError, match=cause):
        read_record(SAMPLES / name, **flags)


@pytest.mark.parametrize("name", ["vertical-first.txt", "vertical-first.csv"])
def test_a_suite_leaves_out_a_vertical_that_stands_first(name):
    assert summary(load_suite(SAMPLES / name)) == THREE[1:]


def test_the_oscillator_swings_on_after_the_sample_ends():
    (motion,) = read_record(SAMPLES / "ends-mid-swing.csv")
    assert response_spectrum(motion, 2).pseudo_acceleration == pytest.approx([3.434], abs=5e-4)


def test_a_cut_record_has_the_sa_that_its_analysis_has():
    """An analysis goes on in free vibration, which here more than doubles the peak."""
    (whole,) = load_suite("p695-far-field:LOMAP/CAP090")
    part = cut(whole, strongest_start([whole], 5), 5)
    padded = GroundMotion("padded", part.dt, np.pad(part.acceleration, (0, 2000)))
    found = [response_spectrum(each, 2.717).displacement for each in (part, padded)]
    assert found[0] == pytest.approx(found[1], rel=1e-9)


@pytest.mark.parametrize(
    "title",
    [
        "time (s),acc (gal x 10)",
        "time (s),acc (gal*100)",
        "time (s),acc x10 (gal)",
        "time (s),acc (x0.1 cm/s2)",
        "time (s),acc (0.1 gal)",
        "time (s),acc [×10⁻³ g]",
        "time (s),acc/10 (gal)",
        "Scale factor,0.1\ntime (s),acc (gal)",
        "SF = 2.5\ntime (s),acc (gal)",
        "# multiplier: 1/100\ntime (s),acc (gal)",
        "Values must be multiplied by 0.1\ntime (s),acc (gal)",
        "Divide the values by 10 to get gal\ntime (s),acc",
        "比例系数：0.1\ntime (s),acc (gal)",
    ],
)
def test_a_multiplier_is_not_overlooked(title):
    for units in (None, "gal"):
        with pytest.raises(InputError, match="multiplier"):
            read(table(VALUES, 0.01, title), units=units)


@pytest.mark.parametrize(
    ("title", "pga"),
    [
        ("Unit: 0.1 gal\ntime,acc", 0.3),
        ("in units of 0.001 g\ntime,acc", 2.942),
        ("time (s),acc (10^-3 g)", 2.942),
        ("time (s),acc (10⁻² m/s²)", 3),
        ("time (s),acc (g/1000)", 2.942),
        ("Scale factor = 1.0\ntime (s),acc (gal)", 3),
        ("Damping factor = 0.6, scaled to 300 gal\ntime (s),acc (gal)", 3),
        ("Frame 3 x 10 m\ntime (s),acc x (gal)", 3),
    ],
)
def test_a_clear_factor_is_understood(title, pga):
    assert round(read(table(VALUES, 0.01, title))[0].pga, 3) == pga


@pytest.mark.parametrize(
    "line",
    ["N=401", "samples 401", "401 values", "399", "Sampling: 50 Hz", "Interval 0.02 s", "50 sps"],
)
def test_a_count_or_a_step_in_the_header_is_checked(line):
    with pytest.raises(InputError, match=r"(401|399) values|time step as 0.02 s"):
        read(text(line, *COLUMN), units="gal", dt=0.01)


def test_a_peak_in_the_header_is_checked_against_the_given_units():
    content = text("PGA = 0.306 g", *COLUMN)
    assert read(content, units="gal", dt=0.01)[0].warnings == ()
    with pytest.raises(InputError, match=r"peak of 0.306 g, which .* in cm/s\^2"):
        read(content, units="mm/s2", dt=0.01)


@pytest.mark.parametrize(
    ("content", "units", "doubt"),
    [
        (text("Peak acceleration: 250 gal", *COLUMN), "gal", "peak of 250 cm/s.2, but .* 300"),
        (text("Duration = 8 s", *COLUMN), "gal", "duration of 8 s, but the values fill 4 s"),
        (text(*COLUMN[:200], "900.00", *COLUMN[200:]), "gal", r"sample 201 \(at 2 s\) is 900"),
        (text(*COLUMN, "-999.00", "-999.00"), "gal", "is -999, which, with 1 more like it"),
        (formats.peer(np.append(VALUES, 700), 0.01), None, "sample 401 .* far outside"),
        (text(*wrapped(VALUES / 100, ".4f", 1)), "g", "3 g, .* 0.306 g if the values are in m/s"),
        (text(*wrapped(VALUES / 981, ".5f", 1)), "gal", "barely felt.* 0.306 g if .* are in g"),
    ],
    ids=["peak", "duration", "spike", "missing values", "spike in PEER", "m/s2 as g", "g as gal"],
)
def test_a_doubt_travels_with_the_motion(content, units, doubt):
    (motion,) = read(content, units=units, dt=0.01)
    assert [bool(re.search(doubt, each)) for each in motion.warnings] == [True]


def test_no_record_of_p695_draws_a_false_alarm():
    for motion in load_suite("p695-far-field")[::2]:
        values = motion.acceleration
        (back,) = read(text(*map(repr, values.tolist())), units="m/s2", dt=motion.dt)
        assert (back.acceleration.size, back.warnings) == (values.size, ())


VERTICALS = (
    *("U", "UD", "U-D", "U/D", "u_d", "Up", "DOWN", "DWN", "V", "V2", "Z", "az", "AccZ", "acc_z"),
    *("accV", "AccUD", "HNZ", "ENZ", "UD2", "Vert.", "vertical", "Verticale", "vertikal", "U(+)"),
    *("Zacc", "vertacc", "上下", "竖向", "垂直", "수직", "düşey"),
)


@pytest.mark.parametrize("name", VERTICALS)
def test_a_vertical_column_by_its_name(name):
    rows = (f"{n / 100},{a},{a / 2},{a / 3}" for n, a in enumerate(VALUES))
    motions = read(text(f"time,{name},first,second", *rows), units="gal")
    assert [motion.vertical for motion in motions] == [True, False, False]


@pytest.mark.parametrize(
    ("header", "name", "vertical"),
    [
        *((line, "a.txt", True) for line in ("Component: Z", "COMP. V", "Direction = u", "UD")),
        *(
            (line, "a.txt", True)
            for line in ("channel HNZ", "Comp: 3 (Z)", "Kobe, up-down", "分量:UD")
        ),
        *(("", name, True) for name in ("a_U.txt", "KobeUp.txt", "TCU068V.txt", "UD_kobe.txt")),
        *(("", name, True) for name in ("a.HNZ.D.asc", "a_Z_acc.txt", "a.UD2", "天津竖向.txt")),
        *(("", name, False) for name in ("wave_v2.txt", "setup.txt", "Santa Cruz.txt", "UDINE")),
        *((line, "a.txt", False) for line in ("Component: NS (a vertical array)", "u_g")),
    ],
)
def test_a_vertical_file_by_its_header_or_its_name(header, name, vertical):
    assert read(text(header, *COLUMN), name, "gal", 0.01)[0].vertical == vertical


@pytest.mark.parametrize(
    "title", ["time,NS,EW,other", "time,u,v,w", "Horizontal and vertical\ntime,a1,a2"]
)
def test_a_column_that_may_be_vertical_never_runs(saved, title):
    width = title.count(",")
    rows = (
        ",".join(map(str, [n / 100, a, a / 2, a / 3][: width + 1])) for n, a in enumerate(VALUES)
    )
    with pytest.raises(InputError, match=r"which of its . columns are horizontal") as refusal:
        load_suite(path := saved(text(title, *rows)), units="gal")
    assert "[1, 2]" not in str(refusal.value)
    assert "is vertical" in read_record(path, units="gal")[-1].warnings[0]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *((n, "velocity") for n in ("GROUNDVELOCITY", "KobeVel.txt", "kobevel", "VELX", "a.VT2")),
        *((n, "displacement") for n in ("groundDisp.txt", "GROUNDDISP", "a_DIS.dat", "位移.txt")),
        *((n, None) for n in ("level2.txt", "Gravel.txt", "distance10.txt", "加速度.txt")),
    ],
)
def test_velocity_and_displacement_by_the_name_of_the_file(name, kind):
    if kind is None:
        assert read(text(*COLUMN), name, "gal", 0.01)[0].pga == 3
    else:
        with pytest.raises(InputError, match=f"holds {kind}, by its name"):
            read(text(*COLUMN), name, "gal", 0.01)


def random_series(rng):
    """One component under a random header: its text, its true values in gal, and its step."""
    count, dt = rng.randint(60, 400), rng.choice([0.005, 0.01, 0.02])
    values = shaking(count, rng.randrange(10**6), rng.randint(40, 900) + rng.random())
    values = (values * np.minimum(np.arange(count) / rng.choice([1, 40]), 1)).round(2)
    said = count + rng.choice([0, 0, 0, 1, -1, 2, 37])
    factor = rng.choice([1, 1, 1, 1, 10, 100])
    peak = f"{factor * np.abs(values).max():.1f}"
    parts = [
        rng.choice([f"{said}", f"{said}", f"NPTS = {said}", f"{said} points", f"{said} {dt}", ""]),
        rng.choice([f"{dt}", f"dt = {dt}", f"Sample rate: {1 / dt:g} Hz", ""]),
        rng.choice([peak, f"Peak = {peak}", "", ""]),
        rng.choice(["Test wave", "Site 4, 2003", "(8F10.3)", "", ""]),
    ]
    if factor > 1:
        parts.append(rng.choice([f"{factor}", f"Factor: {1 / factor}", f"gal x {factor}"]))
    rng.shuffle(parts)
    body = wrapped(values * factor, rng.choice(["11.2f", "15.6E"]), rng.choice([1, 1, 1, 5, 8]))
    return text(*filter(None, parts), *body), [(values, dt, False)]


def random_columns(rng):
    """Components side by side in a random order, each perhaps with its own clock and length."""
    names = list(rng.choice([("NS", "EW", "UD"), "NEU", "XYZ", "LTV", ("HN1", "HN2", "HNZ")]))
    order = rng.sample(range(3), rng.choice([2, 3]))
    own_clocks, ragged, count = rng.random() < 0.4, rng.random() < 0.4, rng.randint(60, 200)
    dt, titles, columns, truth = rng.choice([0.01, 0.02]), [], [], []
    for at, component in enumerate(order):
        size = count - ragged * rng.randint(0, 9) * bool(at or own_clocks)
        dt = rng.choice([0.005, 0.01, 0.02]) if own_clocks else dt
        values = shaking(size, rng.randrange(10**6), rng.randint(40, 900))
        if own_clocks or not at:
            titles.append("time (s)")
            columns.append([f"{n * dt:.3f}" for n in range(size)])
        titles.append(names[component] + rng.choice(["", " (gal)", " [cm/s2]"]))
        columns.append([f"{value:.2f}" for value in values])
        truth.append((values, dt, component == 2))
    rows = [[c[n] if n < len(c) else "" for c in columns] for n in range(max(map(len, columns)))]
    joined = rng.choice([",".join, ";".join, "\t".join, lambda r: "".join(c.rjust(16) for c in r)])
    above = rng.choice([[], ["Test wave"], [f"{len(rows)}"], ["2003", "Site 4"]])
    return text(*above, *map(joined, [titles, *rows])), truth


@pytest.mark.parametrize(("make", "least"), [(random_series, 0.2), (random_columns, 0.8)])
def test_a_random_file_is_read_right_or_refused(make, least):
    """`least` is the share that must be read. Most series have a wrong count or a multiplier."""
    accepted, files = 0, 250
    for seed in range(files):
        content, truth = make(random.Random(seed))
        dt = truth[0][1] if len(truth) == 1 else None
        try:
            motions = read(content, units="gal", dt=dt)
        except InputError:
            continue
        accepted += 1
        shown = f"seed {seed}: {content[:200]}"
        assert len(motions) == len(truth), shown
        for motion, (values, dt, vertical) in zip(motions, truth, strict=True):
            found = (motion.acceleration.size, motion.dt, motion.vertical)
            assert found == (values.size, dt, vertical), shown
            assert np.allclose(100 * motion.acceleration, values, atol=0.001), shown
    assert accepted > least * files

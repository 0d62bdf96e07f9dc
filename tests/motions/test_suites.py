import logging

import pytest

from spinewall import InputError, load_suite
from spinewall.motions.pairing import pairs
from tests.motions import formats
from tests.motions.formats import peer, shaking, text, wrapped


def bare(seed=0):
    return text(*wrapped(shaking(seed=seed), ".2f", 1))


def names(motions):
    return [motion.name for motion in motions]


@pytest.fixture
def download(saved, tmp_path):
    """A folder as PEER serves it."""
    for seed, part in enumerate(("000", "090", "UP")):
        values = shaking(seed=seed)
        saved(peer(values, 0.01, part), f"peer/HILL{part}.AT2")
        saved(peer(values, 0.01, part, "VELOCITY", "CM/S"), f"peer/HILL{part}.VT2")
        saved(peer(values, 0.01, part, "DISPLACEMENT", "CM"), f"peer/HILL{part}.DT2")
    saved("-- Summary of PEER Ground Motion Database Search --\n1,2\n", "peer/_SearchResults.csv")
    saved("Thank you for using these records.\n", "peer/readme.txt")
    saved(b"\x00\x01", "peer/.DS_Store")
    return tmp_path / "peer"


def test_a_peer_download_gives_its_horizontal_pair_and_one_line(download, caplog):
    with caplog.at_level(logging.INFO, "spinewall"):
        motions = load_suite(download)
    assert [names(pair) for pair in pairs(motions)] == [["HILL000", "HILL090"]]
    (line,) = caplog.messages
    assert all(word in line for word in ("velocity", "displacement", "vertical: HILLUP", "notes"))


def test_globs_and_vertical_components(download):
    assert names(load_suite("**/*090*", folder=download.parent)) == ["HILL090"]
    assert names(load_suite(download, vertical=True)) == ["HILL000", "HILL090", "HILLUP"]
    with pytest.raises(InputError, match="holds no horizontal record"):
        load_suite(download / "HILLUP.AT2")


def test_every_bad_file_of_a_folder_is_listed_and_none_is_dropped(download, saved):
    saved(peer(shaking(), 0.01, count=900), "peer/short.AT2")
    saved(bare(), "peer/bare.txt")
    with pytest.raises(InputError, match=r"bare.txt: does not state.*\n.*short.AT2: .*truncated"):
        load_suite(download)


def test_units_for_a_folder_serve_only_the_files_without_them(download, saved, caplog):
    saved(bare(7), "peer/bare.txt")
    motions = load_suite(download, units="mm/s2", dt=0.02)
    assert [motion.pga for motion in motions] == pytest.approx([3, 3, 0.3])
    assert [motion.dt for motion in motions] == [0.01, 0.01, 0.02]
    assert "are read as they state: HILL000.AT2" in caplog.text


def test_a_suite_file(saved, tmp_path):
    for seed, name in enumerate("ab"):
        saved(bare(seed), f"records/raw/{name}.txt")
    saved(formats.jma(shaking(seed=5), 0.01), "records/raw/c.csv")
    saved(
        """
        units = "gal"
        dt = "0.02 s"
        records = [
            { file = "raw/a.txt", pair = "site" },
            { file = 'raw\\b.txt', pair = "site", units = "mm/s^2" },
            { file = "raw/c.csv", component = "EW", dt = "0.01 s" },
            { suite = "p695-far-field", only = "KOBE/NIS" },
        ]
        """,
        "records/mine.toml",
    )
    (tmp_path / "runs").mkdir()
    motions = load_suite("mine", folder=tmp_path / "runs")
    assert names(motions) == ["a", "b", "c/EW", "KOBE/NIS000", "KOBE/NIS090"]
    assert [motion.pga for motion in motions[:3]] == pytest.approx([3, 0.3, 1.5])
    assert [names(pair) for pair in pairs(motions[:2])] == [["a", "b"]]
    with pytest.raises(InputError, match='"c" has 1 horizontal component'):
        pairs(motions)


def test_unnamed_columns_cannot_hide_a_vertical_one(saved):
    columns = zip(*(shaking(seed=seed) for seed in range(3)), strict=True)
    path = saved(text(*(f"{n / 50} {a} {b} {c}" for n, (a, b, c) in enumerate(columns))))
    with pytest.raises(InputError, match="which of its 3 columns are horizontal"):
        load_suite(path, units="gal")
    assert names(load_suite(path, units="gal", component=["1", "2"])) == ["record/1", "record/2"]


def test_files_of_one_name_are_told_apart_and_copies_are_noticed(saved, tmp_path, caplog):
    for name, seed in (("x/a.txt", 0), ("y/a.txt", 1), ("y/copy.txt", 1)):
        saved(bare(seed), name)
    motions = load_suite(tmp_path / "*/*.txt", units="gal", dt=0.01)
    assert names(motions) == ["x/a.txt", "y/a.txt", "copy"]
    assert "copy is the same motion as y/a.txt" in caplog.text


@pytest.mark.parametrize(
    ("suite", "count"),
    [("far-field", 22), ("near-field", 28), ("near-field-pulse", 14), ("near-field-no-pulse", 14)],
)
def test_the_p695_sets_have_the_pairs_of_appendix_a(suite, count):
    assert len(pairs(load_suite(f"p695-{suite}"))) == count


def test_the_stations_of_yang_et_al(root):
    assert len(pairs(load_suite("yang-2020", folder=root))) == 13


@pytest.mark.parametrize(
    ("suite", "cause"),
    [
        ("p695-farfield", 'Did you mean "p695-far-field"'),
        ("p695-far-field:KOBE/NIS00", 'Did you mean "KOBE/NIS0'),
        ("nowhere/*.AT2", "no such file"),
        (".", "holds no horizontal record"),
    ],
)
def test_an_unknown_suite(tmp_path, suite, cause):
    with pytest.raises(InputError, match=cause):
        load_suite(suite, folder=tmp_path)

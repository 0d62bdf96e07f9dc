import pytest

from validation import fema_p695_collapse


def test_the_worst_cell_of_each_table_is_within_its_rounding():
    rows = fema_p695_collapse.comparisons()
    assert len(rows) == 4
    assert [row for row in rows if not row.holds] == []


@pytest.mark.long
def test_the_findings_give_both_verdicts_and_a_small_picture(tmp_path):
    assert "| Verdict | passes | passes | fails |" in fema_p695_collapse.findings(tmp_path)
    assert (tmp_path / "ida.png").stat().st_size < 120_000

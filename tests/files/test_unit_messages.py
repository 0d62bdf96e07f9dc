"""What a user is told of a value that lacks its unit, or has a mark for one."""

import pytest

from spinewall.errors import InputError
from spinewall.files import schema
from spinewall.files.toml import load


class Keys(schema.Section):
    modulus: schema.Stress = 1.0
    length: schema.Length = 1.0
    share: schema.Fraction = 0.0


@pytest.fixture
def refusal(tmp_path):
    def read(line):
        (path := tmp_path / "keys.toml").write_text(line, encoding="utf-8")
        with pytest.raises(InputError) as caught:
            load(path, Keys)
        return str(caught.value).removeprefix(f"{path}: ")

    return read


def test_no_unit_is_guessed_for_a_bare_number(refusal):
    cause, _, cure = refusal("modulus = 29000").partition(". ")
    assert cause == 'modulus: "29000" has no unit'
    assert cure == 'Write the stress with its unit, as in "345 MPa" or "50 ksi".'


@pytest.mark.parametrize(
    "value", ["'18\"'", '"13\'"', '"13\'-6\\""', '"18″"', '"18”"', '18"', "13'", '"18""']
)
def test_marks_for_inches_and_feet(refusal, value):
    assert "Write in for inches or ft for feet" in refusal(f"length = {value}")


@pytest.mark.parametrize("value", ["3", '"3"'])
def test_a_forgotten_percent_sign(refusal, value):
    assert refusal(f"share = {value}").endswith('A percentage is written as "3 %".')


@pytest.mark.parametrize("value", ["300", "-3", '"300 %"', '"3/2"'])
def test_no_percent_sign_is_offered_where_it_is_no_cure(refusal, value):
    assert "percentage" not in refusal(f"share = {value}")

import itertools
import textwrap

import pytest

from tests.systems.script.small_scripts import DAMPED, METRIC


@pytest.fixture
def model_file(tmp_path):
    numbers = itertools.count()

    def write(source, keys=METRIC + DAMPED):
        path = tmp_path / f"own{next(numbers)}.toml"
        header = "import openseespy.opensees as ops"
        path.with_suffix(".py").write_text(header + textwrap.dedent(source))
        path.write_text(f'system = "script"\nscript = "{path.stem}.py"\n{keys}')
        return path

    return write

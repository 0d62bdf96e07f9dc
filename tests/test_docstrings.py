"""Each public name says what its arguments are and what it returns, and its example runs."""

import doctest
import inspect
import re
import shutil

import pytest

import spinewall

INTERNAL = ("model", "floor_plan", "model_post_init")  # for the engines, the report and pydantic


def public_names():
    for name in spinewall.__all__:
        thing = getattr(spinewall, name)
        if not (inspect.isclass(thing) and issubclass(thing, Exception)):
            yield name, thing
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if not member.startswith("_") and member not in INTERNAL and inspect.isfunction(value):
                yield f"{name}.{member}", value


PUBLIC = dict(public_names())


def arguments_of(thing):
    return set(getattr(thing, "model_fields", None) or inspect.signature(thing).parameters)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_has_the_arguments_the_result_and_an_example(name):
    thing = PUBLIC[name]
    text = inspect.getdoc(thing) or ""
    listed = set(re.findall(r"^    \*{0,2}(\w+):", text, re.MULTILINE))
    assert arguments_of(thing) - {"self", "system"} - listed == set()
    if inspect.isfunction(thing) and inspect.signature(thing).return_annotation is not None:
        assert "Returns:" in text
    assert ">>> " in text


@pytest.mark.long
@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch, main_job):
    spinewall.copy_examples(tmp_path)
    shutil.copy(main_job.path, tmp_path / "runs" / "hwbb-12.h5")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(example, out=report.append).failed, "".join(report)

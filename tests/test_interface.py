"""Programs are written against the lines of interface.txt, so none of them may go or change.

A new name, argument, option or key is added there on purpose: it must then be kept for ever.
"""

import importlib
import inspect
import re
from pathlib import Path
from typing import get_args

import pydantic
import typer.main

import spinewall
from spinewall.cli import application
from spinewall.files.document import Document
from spinewall.methods.design.brief import Brief, SpineBrief
from spinewall.motions.suite_file import SuiteFile
from spinewall.study.study import Study
from spinewall.systems import _SYSTEMS


def call(name, function):
    signature = inspect.signature(function)
    bare = [
        each.replace(
            annotation=each.empty, default="..." if callable(each.default) else each.default
        )
        if each.default is not each.empty
        else each.replace(annotation=each.empty)
        for each in signature.parameters.values()
    ]
    return f"python {name}{inspect.Signature(bare)}"


def python_lines():
    for name in spinewall.__all__:
        thing = getattr(spinewall, name)
        if not inspect.isclass(thing):
            yield call(name, thing)
        elif issubclass(thing, Exception):
            yield f"python {name}"
        elif issubclass(thing, Document):  # its keys are on the lines of its file
            yield f"python {name}(**keys)"
            for member in ("changed", "save", "to_dict"):
                yield call(f"{name}.{member}", getattr(thing, member))
        else:
            yield call(name, thing)
            fields = getattr(thing, "__dataclass_fields__", ())
            for member, value in vars(thing).items():
                if not member.startswith("_") and member not in fields:
                    title = f"{name}.{member}"
                    yield call(title, value) if inspect.isfunction(value) else f"python {title}"


def commands(command, words=()):
    if hasattr(command, "commands"):
        for name, child in command.commands.items():
            yield from commands(child, (*words, name))
    else:
        options = [name for each in command.params for name in each.opts if name.startswith("--")]
        yield " ".join(words), options


def keys(annotation, path):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}{field.alias or name}"
            yield from keys(field.annotation, f"{path}{field.alias or name}.")
    for argument in get_args(annotation):
        yield from keys(argument, path)


def interface():
    yield from python_lines()
    for name, options in commands(typer.main.get_command(application())):
        yield " ".join(["command", name, *options])
    schemas = {"study": Study, "suite": SuiteFile, "brief": Brief, "spine-brief": SpineBrief}
    for system, place in _SYSTEMS.items():
        module, _, name = place.partition(":")
        schemas[system] = getattr(importlib.import_module(module), name)
    for file, schema in schemas.items():
        tables = {}
        for key in dict.fromkeys(keys(schema, "")):
            table, _, name = key.rpartition(".")
            tables.setdefault(table, []).append(name)
        for table, names in tables.items():
            yield " ".join(["file", file, f"[{table}]", *sorted(names)])


def test_the_interface_is_the_one_on_record():
    recorded = Path(__file__).with_name("interface.txt").read_text(encoding="utf-8")
    assert sorted(interface()) == recorded.splitlines()


def test_the_manual_lists_each_option_of_each_command(root):
    page = (root / "docs" / "commands.md").read_text(encoding="utf-8")
    for name, options in commands(typer.main.get_command(application())):
        row = re.search(rf"^\| `{name} [A-Z].*", page, re.MULTILINE)[0]
        assert set(re.findall(r"--[a-z-]+", row)) == set(options) - {"--format"}, name


def test_the_manual_names_each_key(root):
    pages = "".join(page.read_text(encoding="utf-8") for page in (root / "docs").glob("*.md"))
    code = " ".join(re.findall(r"```.*?```|`[^`\n]+`", pages, re.DOTALL))
    names = {name for line in interface() if line.startswith("file") for name in line.split()[3:]}
    assert names - set(re.findall(r"\w+", code)) == set()


if __name__ == "__main__":  # `python tests/test_interface.py` records the interface
    lines = "".join(f"{line}\n" for line in sorted(interface()))
    Path(__file__).with_name("interface.txt").write_text(lines, encoding="utf-8")

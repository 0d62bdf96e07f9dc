"""MkDocs hooks: they adapt the pages, which are written to be read in a checkout, to the site."""

import re
from pathlib import Path

import griffe

STUB = Path(__file__).parent.parent / "src" / "spinewall" / "__init__.pyi"


def on_page_markdown(markdown, page, **_):
    """Remove the tag `long`, which only the tests read, and complete the Python reference."""
    markdown = re.sub(r"^(```\w+) long\b", r"\1", markdown, flags=re.MULTILINE)
    return with_docstrings(markdown) if page.file.src_uri == "api.md" else markdown


def with_docstrings(markdown):
    """Append the docstring of every public name, and link each mention of the name to it."""
    imports = re.findall(r"^from (\S+) import (\w+)", STUB.read_text("utf-8"), re.MULTILINE)
    paths = {name: f"spinewall{module}.{name}" for module, name in imports}
    for name, path in paths.items():
        markdown = markdown.replace(f"`{name}`", f"[`{name}`][{path}]")
    entries = [f"::: {paths[name]}" for name in sorted(paths, key=str.lower)]
    return "\n\n".join([markdown, "## All names, from A to Z", *entries])


class DoctestExamples(griffe.Extension):
    """griffe shows `>>>` lines as code only under the heading `Examples:`."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^Example:$", "Examples:", obj.docstring.value)

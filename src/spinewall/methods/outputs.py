"""The model file that a design or a search writes, and the study that checks it."""

import hashlib
from pathlib import Path

from spinewall.errors import InputError
from spinewall.files.paths import path_of
from spinewall.files.text import read_text, write_text
from spinewall.files.toml import SIZE_LIMIT


def targets(source: Path, out: str | Path) -> tuple[Path, Path]:
    """The model file `out` and its study, once it is sure that writing them loses nothing."""
    model = path_of(out, 'the path of a model file, as in "sized.toml"')
    if model.suffix.lower() != ".toml":
        raise InputError(f"{model}: a model file is TOML. End its name in .toml.")
    study = model.with_name(f"{model.stem}-check.toml")
    try:
        if not model.parent.is_dir():
            raise InputError(f"{model}: there is no folder {model.parent}. Create it first.")
        present = [path for path in (model, study) if path.exists()]
    except OSError as error:
        raise InputError(f"{model}: cannot be written ({error.strerror}). Rename it.") from None
    for path in present:
        first, _, body = read_text(path, SIZE_LIMIT).partition("\n")
        if first != _heading(source, body):
            raise InputError(
                f"{path}: was edited, or was not made from {source.name}, and is left as it is. "
                "Move it, or name another model file with --out."
            )
    return model, study


def write(path: Path, text: str, source: Path, remark: str) -> None:
    body = f"# {remark}\n{text}"
    write_text(path, f"{_heading(source, body)}\n{body}")


def search_file(model: Path) -> Path:
    """Where a search keeps its outcomes until it ends."""
    return model.with_suffix(".spinewall-search")


def _heading(source: Path, body: str) -> str:
    """Its checksum tells a later design that the file is its own, and that nobody has edited it."""
    mark = hashlib.sha256(body.encode()).hexdigest()[:8]
    name = "".join(letter if letter.isprintable() else "?" for letter in source.name)
    return f"# Designed from {name}. The next design replaces it, unless it is edited ({mark})."

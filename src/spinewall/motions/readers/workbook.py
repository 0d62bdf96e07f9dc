"""The sheets of an Excel workbook (.xlsx) as lines of text, with tabs between their cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence

from spinewall.errors import InputError

MOST_UNPACKED = 200_000_000  # bytes of XML, which is about 4,000,000 cells
_MOST_CELLS = 10_000_000
_FEWEST_ROWS = 10  # of numbers, on a sheet that is not just notes
_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK") and b"xl/workbook.xml" in data


def sheets_of(data: bytes) -> dict[str, list[str]]:
    """The lines of each visible sheet that holds a table, by the sheet's name."""
    import openpyxl  # takes a third of a second

    try:
        _check_parts(data)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs store a wrong size
                    sheets[sheet.title] = _lines(sheet.iter_rows(values_only=True))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in a dozen ways
        raise InputError(
            f"is a damaged workbook ({error}). Save it again, or save its sheet as CSV."
        ) from None
    tables = {name: lines for name, (lines, rows) in sheets.items() if rows >= _FEWEST_ROWS}
    return tables or {name: lines for name, (lines, rows) in sheets.items() if rows}


def _check_parts(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MOST_UNPACKED:
            raise InputError(
                f"unpacks to {size / 1e6:,.0f} MB, over the limit of {MOST_UNPACKED / 1e6:g} MB "
                "for a workbook. Save its sheet as CSV."
            )
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
        for name in parts:
            # A formula that gives empty text has a saved result, and its cell is typed as text.
            cells = re.sub(rb'<c [^>]*t="str".*?</c>', b"", archive.read(name))
            if _UNSAVED_FORMULA.search(cells):
                raise InputError(
                    "has formulas whose results were not saved. Open it in a spreadsheet "
                    "program, and save it again."
                )


def _lines(rows: Iterable[Sequence[object]]) -> tuple[list[str], int]:
    """The lines of a sheet, and how many of them hold a number."""
    lines, numeric, cells, widest = [], 0, 0, 0
    for row in rows:
        texts = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        lines.append("\t".join(texts).rstrip("\t"))
        numeric += any(re.fullmatch(r"[-+]?\.?\d[-+\d.,eE ]*", text) for text in texts)
        cells, widest = cells + len(row), max(widest, lines[-1].count("\t"))
        if max(cells, widest * len(lines)) > _MOST_CELLS:
            raise InputError(f"has a sheet of over {_MOST_CELLS:,} cells. Split it.")
    while lines and not lines[-1]:
        lines.pop()
    return [
        line + "\t" * (widest - line.count("\t")) if widest else line for line in lines
    ], numeric

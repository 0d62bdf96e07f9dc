"""The argument that names one analysis."""

from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from spinewall.errors import InputError

Case: TypeAlias = "int | pd.Series[Any] | pd.DataFrame"


def case_number(given: Case) -> int:
    """The number itself, or that of a query's row, or of its rows if they are of one analysis."""
    value: Any = given
    if isinstance(value, pd.Series | pd.DataFrame) and "case" in value:
        value = value["case"]
    elif isinstance(value, tuple):  # a row of `itertuples`
        value = getattr(value, "case", value)
    if isinstance(value, pd.Series) and value.name == "case":
        if len(numbers := np.unique(value)) != 1:
            raise InputError(
                f"case: these rows are of {len(numbers):,} analyses. Give one, as in rows.iloc[0]."
            )
        value = numbers[0]
    # In a row that holds only numbers, pandas makes the case a float.
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise InputError(
            "case: give the number of one analysis, or a row of a query that has the column "
            f'"case", not this {type(given).__name__}.'
        )
    return int(float(value))

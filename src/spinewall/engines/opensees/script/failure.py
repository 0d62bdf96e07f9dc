"""An error in a user's script."""

from spinewall.errors import InputError


class ScriptError(Exception):
    """`places` are the files and lines that led to it, the innermost last."""

    def __init__(self, places: list[str], cause: str) -> None:
        super().__init__(cause)
        self.places, self.cause = list(dict.fromkeys(places)), cause

    def refusal(self) -> InputError:
        outer = f" It was reached from {self.places[0]}." if len(self.places) > 1 else ""
        return InputError(f"{self.places[-1]}: {self.cause}{outer}")

"""The [records] table of a study: which motions shake the building."""

from pathlib import Path
from typing import Annotated

from spinewall.errors import InputError, suggestion
from spinewall.files.schema import ONE_OR_MORE, Angle, Flag, Section
from spinewall.motions.motion import Excitation
from spinewall.motions.p695 import p695_suite
from spinewall.motions.target import DesignSpectrum


class Records(Section):
    suite: str
    only: Annotated[tuple[str, ...], ONE_OR_MORE] = ()
    pairs: Flag = False
    angle: Angle = 0.0

    @property
    def target(self) -> DesignSpectrum | None:
        """The spectrum to which all the motions are matched, if there is one."""
        return None

    def load(self, study: Path) -> tuple[Excitation, ...]:
        """The excitations, with unique names. `study` is the file that holds this table."""
        motions = p695_suite(self.suite)
        names = [motion.name for motion in motions]
        for name in self.only:
            if name not in names:
                raise InputError(
                    f'{study}: records.only: "{name}" is not in the suite. '
                    f"{suggestion(name, names)}"
                )
        groups = zip(motions[::2], motions[1::2], strict=True) if self.pairs else zip(motions)
        return tuple(
            Excitation(group[0].recording if self.pairs else group[0].name, group, self.angle)
            for group in groups
            if not self.only or any(motion.name in self.only for motion in group)
        )

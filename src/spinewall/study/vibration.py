"""The modes of a study's buildings, found in the workers before any analysis starts."""

from collections.abc import Mapping, Sequence

from spinewall.engines.modes import Modes
from spinewall.engines.opensees.domain import modes_of
from spinewall.engines.sandbox import Job
from spinewall.errors import AnalysisError, InputError, Mistakes
from spinewall.study.pool import LocalPool
from spinewall.study.variants import Variant

_TIME_LIMIT = 600.0  # s; only a script that hangs comes near it


def modes_of_variants(
    variants: Sequence[Variant], jobs: int | None, known: Mapping[str, Modes]
) -> tuple[Modes, ...]:
    """`known` has modes by fingerprint. All the buildings that are unstable are named at once."""
    found, asked, errors = dict(known), set(known), {}

    def is_new(variant: Variant) -> bool:
        new = variant.fingerprint not in asked
        asked.add(variant.fingerprint)
        return new

    work = (
        (place, Job(modes_of, (variant.structure,), _TIME_LIMIT))
        for place, variant in enumerate(variants)
        if is_new(variant)
    )
    with LocalPool(jobs) as pool:
        for place, reply in pool.run(work):
            try:
                found[variants[place].fingerprint] = reply.result()
            except InputError as error:
                errors[place] = error
            except AnalysisError as error:
                raise AnalysisError(f"{variants[place].source}: {error}") from None
    mistakes = Mistakes()
    for place in sorted(errors):
        mistakes.add(f"{variants[place].source}: {errors[place]}")
    mistakes.check()
    return tuple(found[variant.fingerprint] for variant in variants)

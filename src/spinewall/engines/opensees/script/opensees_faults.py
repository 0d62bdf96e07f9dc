"""Faults of OpenSees that a script may run into. Its results keep them, so the user is told."""

from collections.abc import Iterator
from functools import cache

from spinewall.engines.opensees.loader import clean_domain
from spinewall.engines.opensees.material_reader import SEE_LAWS
from spinewall.engines.opensees.script.watch import Watch
from spinewall.errors import InputError


@cache
def times_shaken() -> float:
    """How often the ground's acceleration acts on the mass of a planar elasticBeamColumn.

    It wipes the model. OpenSees 3.7.1 gives 2.
    """
    with clean_domain() as ops:
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.node(1, 0.0, 0.0)
        ops.node(2, 2.0, 0.0)
        ops.fix(1, 1, 1, 1)
        ops.geomTransf("Linear", 1)
        ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 2.0, 1.0, 1, "-mass", 1.0)
        ops.timeSeries("Constant", 1)
        ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
        ops.constraints("Plain")
        ops.numberer("Plain")
        ops.system("FullGeneral")
        ops.test("NormUnbalance", 1.0, 1)
        ops.algorithm("Linear")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        ops.analyze(1, 1e6)  # so long that it is static: a unit mass on a unit spring
        return float(round(-ops.nodeDisp(2, 1)))


def faults_met(watch: Watch, planar: bool) -> Iterator[str]:
    """A sentence for each. Call it once the script's model is wiped."""
    heavy, erratic, bilin = [], [], []
    for name, arguments, place, _ in watch.commands:
        if (name, *arguments[:1]) == ("element", "elasticBeamColumn") and "-mass" in arguments:
            heavy += [place] * (planar and arguments[arguments.index("-mass") + 1] > 0)
        if (name, *arguments[:1], *arguments[-1:]) == ("uniaxialMaterial", "Pinching4", "energy"):
            groups = (arguments[at : at + 5] for at in (-17, -12, -7))  # gK, gD and gF
            erratic += [place] * any(each[1] and not each[3] for each in groups)
        if (name, *arguments[:1]) == ("uniaxialMaterial", "Bilin"):
            bilin.append(place)
    if bilin:
        yield (
            f"{bilin[0]}: the material Bilin can lose all its strength by a numerical error when "
            "it yields in large steps, and the building then collapses too early. Use IMKBilin "
            f'({SEE_LAWS}), or confirm the result with max_step = "0.002 s".'
        )
    if heavy and times_shaken() != 1:
        yield (
            f"{heavy[0]}: this version of OpenSees applies the ground motion twice to the -mass of "
            "a planar elasticBeamColumn, and these results have that error too. Put the mass on "
            "the nodes."
        )
    if erratic:
        yield (
            f"{erratic[0]}: this Pinching4 has damage by energy with an exponent of zero, so "
            "round-off decides when the damage starts. Drifts may differ by 10 % between runs "
            "that should agree. Give gK4, gD4 and gF4 values above zero."
        )


def check_materials(watch: Watch) -> None:
    """OpenSees takes Bilin's arguments for IMKBilin without a word, and ignores the last two."""
    for name, arguments, place, _ in watch.commands:
        is_imk = (name, *arguments[:1]) == ("uniaxialMaterial", "IMKBilin")
        if is_imk and len(arguments) in (25, 26) and arguments[6] < 0:
            raise InputError(
                f"{place}: this IMKBilin has the arguments of Bilin. Its own are in another order: "
                f"{SEE_LAWS}."
            )

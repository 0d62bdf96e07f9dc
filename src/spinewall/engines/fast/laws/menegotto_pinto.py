"""The kernel of Menegotto and Pinto's law."""

from collections.abc import Callable

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import LaneArray, Lanes, Mask, where
from spinewall.engines.fast.laws.kernel import DEFORMATION, FORCE, OWN, Kernel
from spinewall.model.laws.menegotto_pinto import MenegottoPinto
from spinewall.units import Array

_WAY, _LONGEST, _SHORTEST, _TURN, _TURN_FORCE = range(OWN, OWN + 5)


def parameters(law: MenegottoPinto) -> tuple[float, ...]:
    return law.stiffness, law.strength, law.hardening, law.r0, law.cr1, law.cr2


def kernel_with(
    yield_ahead: Callable[[Array, float, Mask, Lanes, Lanes], Lanes], parameters: int
) -> Kernel:
    """`yield_ahead` gives the deformation at which the asymptote ahead meets the elastic line."""

    @inlined
    def respond(
        law: Array, before: LaneArray, now: LaneArray, deformation: Lanes
    ) -> tuple[Lanes, Lanes]:
        """With the curvature of Filippou, Popov and Bertero (1983)."""
        stiffness, hardening, r0, cr1, cr2 = law[0], law[2], law[3], law[4], law[5]
        at_yield, move = law[1] / stiffness, deformation - before[DEFORMATION]
        way = where(move > 0.0, 1.0, where(move < 0.0, -1.0, before[_WAY]))
        turned = way * before[_WAY] < 0.0
        turn = where(turned, before[DEFORMATION], before[_TURN])
        turn_force = where(turned, before[FORCE], before[_TURN_FORCE])
        longest, shortest = max(before[_LONGEST], turn), min(before[_SHORTEST], turn)
        now[_WAY], now[_TURN], now[_TURN_FORCE] = way, turn, turn_force
        now[_LONGEST], now[_SHORTEST] = longest, shortest

        # From the last turn to where the elastic line meets the asymptote ahead.
        back = way < 0.0
        offset = (turn_force / stiffness - hardening * turn) / (1 - hardening)
        span = yield_ahead(law, at_yield, back, longest, shortest) - offset
        farthest = where(back, min(shortest, -at_yield), max(longest, at_yield))
        excursion = abs(farthest - turn - span) / at_yield
        sharpness = r0 * (1.0 - cr1 * excursion / (cr2 + excursion))
        travel = deformation - turn
        bend = 1.0 + abs(travel / span) ** sharpness
        secant = (1 - hardening) / bend ** (1.0 / sharpness)
        force = turn_force + stiffness * travel * (hardening + secant)
        return force, stiffness * (hardening + secant / bend)

    return Kernel(respond, parameters, slots=OWN + 5)


@inlined
def _first_yield(law: Array, at_yield: float, back: Mask, longest: Lanes, shortest: Lanes) -> Lanes:
    return where(back, -at_yield, at_yield)


KERNEL = kernel_with(_first_yield, parameters=6)

"""The kernel of Menegotto and Pinto's law with isotropic hardening."""

from spinewall.engines.fast.compiling import inlined
from spinewall.engines.fast.lanes import Lanes, Mask, where
from spinewall.engines.fast.laws import menegotto_pinto
from spinewall.engines.fast.laws.isotropic import grown, growth_parameters
from spinewall.model.laws.isotropic_menegotto_pinto import IsotropicMenegottoPinto
from spinewall.units import Array


def parameters(law: IsotropicMenegottoPinto) -> tuple[float, ...]:
    growth = growth_parameters(law.growth, law.strength / law.stiffness)
    return (*menegotto_pinto.parameters(law), *growth)


@inlined
def _yield_ahead(law: Array, at_yield: float, back: Mask, longest: Lanes, shortest: Lanes) -> Lanes:
    growth = grown(law[6:], back, max(longest, at_yield) - min(shortest, -at_yield))
    return where(back, -at_yield, at_yield) * where(longest > shortest, 1.0 + growth, 1.0)


KERNEL = menegotto_pinto.kernel_with(_yield_ahead, parameters=8)

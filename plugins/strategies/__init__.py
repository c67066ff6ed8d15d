"""The built-in strategies."""

from thsynth import Strategy, hookimpl
from thsynth.plugins.strategies.descent import Descent
from thsynth.plugins.strategies.global_ import Global
from thsynth.plugins.strategies.householder import Householder
from thsynth.plugins.strategies.local import Local
from thsynth.plugins.strategies.reversible import Reversible


@hookimpl
def thsynth_strategies() -> list[Strategy]:
    return [Reversible(), Descent(), Global(), Householder(), Local()]

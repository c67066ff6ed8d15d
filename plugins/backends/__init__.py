"""The built-in backends."""

from thsynth import Backend, hookimpl
from thsynth.plugins.backends._formats import CircuitJson, Qasm2, Qasm3, Quipper
from thsynth.plugins.backends._pictures import Svg, Text


@hookimpl
def thsynth_backends() -> list[Backend]:
    return [Qasm2(), Qasm3(), Quipper(), Text(), CircuitJson(), Svg()]

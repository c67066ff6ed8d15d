"""Cut a circuit into stretches, change them, and patch them back with the proof.

A `Draft` cuts a circuit. A `Stretch` holds its gates as moves, takes substitutions, and writes them back as gates.
The draft keeps those that gain, and gives the derivation.

>>> from thsynth import Circuit, Gate
>>> from thsynth.algebra import Substitution
>>> draft = Draft(Circuit.of(4, [Gate.flip(0, 1, 2), Gate.flip(0, 3), Gate.flip(0, 1, 2)]))
>>> for stretch in draft.cut(wires=4, toffolis=10):
...     stretch.substitute(Substitution((0, 1), ()))
...     draft.keep(stretch)
True
>>> draft.derivation().circuit.toffolis
0
"""

from thsynth.toolkit._circuits.draft import GATES_PER_TOFFOLI, Draft, spare_gates
from thsynth.toolkit._circuits.stretch import Stretch

__all__ = ["GATES_PER_TOFFOLI", "Draft", "Stretch", "spare_gates"]

"""Cut a circuit into stretches, change them, and patch them back with the proof.

A `Draft` cuts a circuit, by dependency or by position. A `Stretch` holds its gates as moves, takes substitutions,
and writes them back as a patch. The draft keeps the patches that it can afford, and gives the derivation.

>>> from thsynth import Circuit, Gate
>>> from thsynth.algebra import Substitution
>>> draft = Draft(Circuit(4, [Gate.flip(0, 1, 2), Gate.flip(0, 3), Gate.flip(0, 1, 2)]))
>>> (stretch,) = draft.cut(wires=4, toffolis=10)
>>> stretch.substitute(Substitution((0, 1), ()))
>>> draft.keep(stretch.patch()), draft.derivation().circuit.toffolis
(True, 0)
"""

from thsynth.toolkit._circuits.cutting import clashes, halves
from thsynth.toolkit._circuits.draft import Draft
from thsynth.toolkit._circuits.stretch import Stretch

__all__ = ["Draft", "Stretch", "clashes", "halves"]

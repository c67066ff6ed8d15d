"""Clean-up of circuits: drop gates that can never act.

The strategies for wide circuits treat ancillas as data, so they can leave a gate that waits on one in vain.
"""

import numpy as np

from thsynth import Circuit, Rewrite, RewriteContext
from thsynth.rewrites._passes import is_too_long, polling


class DropDeadGates(Rewrite[Circuit]):
    """Drops the gates that an ancilla controls while it is still 0, and then the ancillas that are left idle."""

    name = "drop-dead-gates"
    takes = Circuit
    measurement = True

    def apply(self, subject: Circuit, context: RewriteContext) -> Circuit:
        if not subject.ancillas or is_too_long(subject):
            return subject
        untouched, live = set(range(subject.qubits, subject.width)), []
        for number, gate in enumerate(polling(subject, context)):
            if gate.name not in ("cx", "ccx") or untouched.isdisjoint(gate.wires[:-1]):
                untouched.difference_update(gate.wires)
                live.append(number)
        idle = set() if subject.signature.layout else untouched  # A file with its own numbers keeps its width.
        if not idle and len(live) == len(subject):
            return subject
        places = np.append(np.cumsum([wire not in idle for wire in range(subject.width)]) - 1, -1)
        operands, ancillas = places[subject.operands[live]], subject.ancillas - len(idle)
        return Circuit.from_arrays(subject.qubits, subject.codes[live], operands, ancillas, subject.signature)

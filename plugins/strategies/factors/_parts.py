"""Split an operator as far as it goes, solve the parts, and join their circuits."""

import math

from thsynth import Circuit, Context, Gate, Matrix, NoResultError
from thsynth.plugins.strategies.factors._idle import isolating_cliffords
from thsynth.plugins.strategies.factors._tensors import Split, split


def by_parts(matrix: Matrix, context: Context) -> Circuit:
    """Raises NoResultError if the operator is all one part, or a part has no circuit."""
    if not context.lower_bound:
        raise NoResultError("a Clifford needs no splitting")
    if (circuit := _Parts(context).split_up(matrix)) is None:
        raise NoResultError("it has no tensor factor and no idle qubit")
    return circuit


class _Parts:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._solved: dict[Matrix, Circuit] = {}

    def split_up(self, matrix: Matrix) -> Circuit | None:
        self._context.poll()
        if halves := split(matrix):
            return self._joined(halves)
        if matrix.qubits > 3 and (cliffords := isolating_cliffords(matrix)):
            before, after = cliffords
            if halves := split(after.matrix() @ matrix @ before.matrix().inverse()):
                return before.then(self._joined(halves)).then(after.inverse())
        return None

    def _solve(self, part: Matrix) -> Circuit:
        if part not in self._solved:
            circuit = self.split_up(part) if part.qubits > 3 else None
            if circuit is None and (circuit := self._context.solve(part, below=math.inf)) is None:
                raise NoResultError(f"no strategy solved its part on {part.qubits} qubits")
            self._solved[part] = circuit
        return self._solved[part]

    def _joined(self, halves: Split) -> Circuit:
        both = self._solve(halves.first).beside(self._solve(halves.second)).on(halves.inputs)
        return both.then(Circuit(both.qubits, _swaps(dict(zip(halves.inputs, halves.outputs, strict=True)))))


def _swaps(destinations: dict[int, int]) -> list[Gate]:
    """Gates that carry what is on each wire to its destination."""
    gates = []
    for wire in destinations:
        while (other := destinations[wire]) != wire:
            gates += [Gate.flip(wire, other), Gate.flip(other, wire), Gate.flip(wire, other)]
            destinations[wire], destinations[other] = destinations[other], other
    return gates

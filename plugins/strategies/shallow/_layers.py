"""Sort a circuit's moves into layers, and write each layer at Toffoli depth 1."""

from collections.abc import Callable, Iterator, Sequence

from thsynth import Circuit, Gate
from thsynth.algebra import Clifford, Frame, Move, Pauli, gf2
from thsynth.toolkit.circuits import Stretch, clashes
from thsynth.toolkit.paulis import isolate

_MOST_WIRES_DRIFTING = 200  # The last Clifford takes about the square of this in gates.

Layer = list[Pauli]
"""Three for each of its moves. They commute and are independent."""


def in_layers(circuit: Circuit, spare: int, poll: Callable[[], None]) -> Circuit:
    """The same Toffolis in few layers, with at most `spare` more ancillas. The circuit's own Cliffords come last."""
    stretch = Stretch(circuit.gates, 0, poll)
    if not stretch.toffolis:
        return circuit
    width = len(stretch.wires)
    layers = list(_layers(stretch.moves, width, spare, poll))
    cliffords = [gate for gate in stretch.gates if gate.name != "ccx"]
    # Undoing each layer's Cliffords keeps a sparse circuit sparse. Else one Clifford at the end pays for them all.
    ways = [True, False] if width <= _MOST_WIRES_DRIFTING else [True]
    shortest = min((_written(layers, cliffords, undoes, poll) for undoes in ways), key=len)
    return Circuit.of(circuit.qubits, Circuit.of(width, shortest).on(stretch.wires, circuit.width))


def _written(layers: list[Layer], cliffords: list[Gate], undoes: bool, poll: Callable[[], None]) -> list[Gate]:
    frame, gates = Frame(), list[Gate]()
    for layer in layers:
        shell, toffolis = _placed(layer, Frame() if undoes else frame, poll)
        gates += shell + toffolis + shell[::-1] * undoes
    if undoes:
        return gates + cliffords
    rest = [gate for gate in reversed(gates) if gate.name != "ccx"] + cliffords
    return [*gates, *Clifford.from_circuit(Circuit.of(1, rest)).circuit(poll)]


def _layers(moves: Sequence[Move], width: int, spare: int, poll: Callable[[], None]) -> Iterator[Layer]:
    """List scheduling: of the moves that wait for no other, those with the longest chain behind them go first."""
    earlier, later = clashes(moves), clashes(reversed(moves))
    blockers: list[int] = []
    levels: list[int] = []  # The moves with a chain of each length after them, as a mask that counts from the end.
    for index, (before, after) in enumerate(zip(earlier, later, strict=True)):
        poll()
        blockers.append(before)
        length = next((n + 1 for n in reversed(range(len(levels))) if levels[n] & after), 0)
        levels += [0] * (length == len(levels))
        levels[length] |= 1 << index
    waiting = [len(moves) - 1 - index for level in levels for index in gf2.bits_of(level)][::-1]
    unplaced = (1 << len(moves)) - 1
    while waiting:
        layer, span, ancillas = Layer(), gf2.Basis(), range(width, width + spare)
        for index in [index for index in waiting if not blockers[index] & unplaced]:
            poll()
            grown = span.copy()
            repeats = [not grown.add(pauli.x << width | pauli.z) for pauli in moves[index].paulis]
            if sum(repeats) > len(ancillas):
                continue
            # A Z on a clean ancilla changes nothing, and makes a Pauli that the layer has already a new one.
            for pauli, is_repeat in zip(moves[index].paulis, repeats, strict=True):
                layer.append(pauli @ Pauli(z=1 << ancillas[0]) if is_repeat else pauli)
                ancillas = ancillas[is_repeat:]
            span, unplaced = grown, unplaced ^ 1 << index
        waiting = [index for index in waiting if unplaced >> index & 1]
        yield layer


def _placed(layer: Layer, frame: Frame, poll: Callable[[], None]) -> tuple[list[Gate], list[Gate]]:
    """Cliffords that bring each Pauli onto a wire of its own, which the frame follows, and then the Toffolis."""
    shell, places = list[Gate](), list[int]()
    for pauli in layer:
        poll()
        gates, place = isolate(pauli, frame, taken=sum(1 << wire for wire in places))
        shell += gates
        places.append(place)
    last = [Gate.flip(place) for pauli, place in zip(layer, places, strict=True) if frame.image(pauli).negative]
    last += [Gate.of("h", target) for target in places[2::3]]
    for gate in last:
        frame.apply(gate)
    return shell + last, [Gate.flip(*places[start : start + 3]) for start in range(0, len(places), 3)]

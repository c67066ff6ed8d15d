"""The check of a derivation. It trusts no step, and its time goes with the length of the patches."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from thsynth._deciders import check
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, UndecidedError, VerificationError
from thsynth._values.gate import Gate
from thsynth._values.integers import Integers, dtype_for
from thsynth.algebra import gf2
from thsynth.algebra._clifford import Clifford, Product
from thsynth.algebra._derivation import Derivation, Substitution, Tape, own_frame, sign_polynomial
from thsynth.algebra._pauli import Move, Pauli

Poll = Callable[[], None]
Gates = tuple[Gate, ...]

_MOST_INDEPENDENT = 16  # Paulis in a substitution whose moves do not all commute


def check_derivation(derivation: Derivation, poll: Poll = lambda: None) -> None:
    """Return if `derivation.circuit` is proved equal to `derivation.start`.

    Otherwise raise UndecidedError, which names the patch and the step: a faulty proof shows no difference.
    """
    start, tape = derivation.start, Tape(derivation.start.gates)
    proved: set[tuple[Circuit, Circuit, tuple[Substitution, ...]]] = set()
    settled = 0  # From this gate on, no patch has added a wire or a measurement.
    for number, patch in enumerate(derivation.patches):
        poll()
        is_whole = patch.end - patch.begin == len(tape)
        old, new, is_free = tuple(tape.apply(patch)), patch.gates, patch.begin >= settled
        settled = settled if is_free else max(settled, patch.end) + len(new) - len(old)
        try:
            if not patch.steps and len(old) == len(new) and _placed(old) == _placed(new):
                continue
            if is_whole and not patch.steps:
                check(Circuit.of(start.qubits, old), Circuit.of(start.qubits, new), poll)
                settled = len(new)
                continue
            if _measures(old) or (_measures(new) and (start.measurements or not is_free)):
                raise UndecidedError("it could disturb the outcome of a measurement")
            before, after = _on_own_wires(old, new, start.width if is_free and not patch.steps else None)
            if after.measurements or any(max(gate.wires) >= start.width for gate in new):
                settled = max(settled, patch.begin + len(new))
            if (before, after, patch.steps) in proved:
                continue
            if patch.steps:
                _check_steps(before, after, patch.steps, poll)
            else:
                check(before, after, poll)
            proved.add((before, after, patch.steps))
        except (InputError, UndecidedError, VerificationError) as error:
            raise UndecidedError(f"patch {number} of the derivation is not proved: {error}") from error


def _placed(gates: Gates) -> Counter[tuple[object, ...]]:
    """Each gate, with the run that it is in on each of its wires. Gates commute if they share runs only."""
    runs: dict[int, tuple[str | None, int]] = {}
    placed = []
    for gate in gates:
        kind = gate.kind
        for wire, role in zip(gate.wires, kind.roles, strict=True):
            latest, count = runs.get(wire, (None, 0))
            runs[wire] = (role, count + (role != latest)) if kind.unitary else (None, count + 1)
        placed.append((gate, *[runs[wire][1] for wire in gate.wires]))
    return Counter(placed)


def _measures(gates: Gates) -> bool:
    return not all(gate.kind.unitary for gate in gates)


def _on_own_wires(old: Gates, new: Gates, first_clean: int | None) -> tuple[Circuit, Circuit]:
    """Both on just the wires that they touch. Those from `first_clean` on that only `new` touches are its ancillas."""
    data, added = ({wire for gate in gates for wire in gate.wires} for gates in (old, new))
    data |= {wire for wire in added if first_clean is None or wire < first_clean}
    places = {wire: place for place, wire in enumerate([*sorted(data or {-1}), *sorted(added - data)])}
    before, after = (
        Circuit.of(len(data) or 1, [Gate.of(gate.name, *[places[wire] for wire in gate.wires]) for gate in gates])
        for gates in (old, new)
    )
    return before, after


def _check_steps(before: Circuit, after: Circuit, steps: Sequence[Substitution], poll: Poll) -> None:
    old, new = Product.from_circuit(before), Product.from_circuit(after)
    moves, left_over = list(old.moves), list[Move]()
    for number, step in enumerate(steps):
        poll()
        replaced = tuple(moves[position] for position in step.positions if position < len(moves))
        step.apply(moves)
        # Every move is its own inverse.
        if replaced != step.moves and not _is_identity([*replaced, *reversed(step.moves)], poll):
            raise UndecidedError(f"step {number} is no identity")
        left_over[:0] = step.cliffords
    _check_exchanges(moves, new.moves, poll)
    expected = old.clifford
    if left_over:
        carried = Product.of(before.qubits, left_over).circuit().gates
        expected = Clifford(before.qubits, [*carried, *(gate for gate in before if gate.name != "ccx")])
    if new.clifford != expected:
        raise UndecidedError("its Clifford is not the one that its steps lead to")


def _check_exchanges(derived: Sequence[Move], written: Sequence[Move], poll: Poll) -> None:
    waiting = [move.canonical() for move in reversed(derived)]
    for number, move in enumerate(move.canonical() for move in written):
        poll()
        place = len(waiting) - 1
        while place >= 0 and waiting[place] != move and waiting[place].commutes_with(move):
            place -= 1
        if place < 0 or waiting.pop(place) != move:
            raise UndecidedError(f"its Toffoli {number} is not one that its steps lead to at that place")
    if waiting:
        raise UndecidedError("it lacks a Toffoli that its steps lead to")


def _is_identity(moves: Sequence[Move], poll: Poll) -> bool:
    basis, renamed = own_frame(moves)
    if not any(pauli.z for move in renamed for pauli in move):
        return not sign_polynomial(renamed)
    if len(basis) > _MOST_INDEPENDENT:
        raise UndecidedError(f"a step has moves that clash, and more than {_MOST_INDEPENDENT} independent Paulis")
    if len(moves) > 8:
        return _expands_to_one(tuple(renamed), len(basis), poll)
    return _is_short_identity(tuple(renamed), len(basis))


def _expands_to_one(moves: tuple[tuple[Pauli, ...], ...], rank: int, poll: Poll = lambda: None) -> bool:
    """Expand the product as a sum of Paulis. Entry v is the coefficient of the product of the basis elements in v."""
    indices = np.arange(1 << rank)
    terms: Integers = np.zeros(1 << rank, dtype_for(2 * len(moves) + 4))
    terms[0] = 1
    for move in moves:
        poll()
        projected = terms
        for x, z, negative in move:
            projected = projected - (projected * gf2.signs(indices & z))[indices ^ x] * (-1 if negative else 1)
        terms = 4 * terms - (projected << 3 - len(move))
    return bool(terms[0] == 4 ** len(moves) and not terms[1:].any())


_is_short_identity = functools.lru_cache(maxsize=2**14)(_expands_to_one)

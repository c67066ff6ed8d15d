"""The rules for circuits whose gates were only moved, spelt otherwise, cancelled or merged. Each is one pass.

On each of its wires a gate acts as a control, as a target or as an H. Gates that follow each other on a wire and act
alike there form a run. Two gates commute if they are in the same run on every wire that they share.
"""

import functools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest

from thsynth._proof.contract import Poll
from thsynth._proof.dense import check_dense
from thsynth._proof.operations import on_own_wires, polling
from thsynth._proof.steps import Merge
from thsynth._values.circuit import Circuit
from thsynth._values.errors import UndecidedError, VerificationError
from thsynth._values.gate import GATES, Gate

_MOST_MERGED = 8  # gates that stand for a pair

_Spelt = tuple[str, list[int], list[int]]
"""A gate's name and wires, and those of its wires on which an H acts first."""


def check_reordering(old: Sequence[Gate], new: Sequence[Gate], poll: Poll) -> None:
    if len(old) != len(new) or (old != new and Counter(_with_runs(old, poll)) != Counter(_with_runs(new, poll))):
        raise UndecidedError("it is no exchange of gates that commute")


def _with_runs(gates: Iterable[Gate], poll: Poll) -> Iterator[tuple[object, ...]]:
    """Each gate with the numbers of its runs. A measurement or correction is a run by itself."""
    runs: dict[int, tuple[str | None, int]] = {}
    for gate in polling(gates, poll):
        kind = gate.kind
        for wire, role in zip(gate.wires, kind.roles, strict=True):
            latest, count = runs.get(wire, (None, 0))
            runs[wire] = (role, count + (role != latest)) if kind.unitary else (None, count + 1)
        yield gate, *[runs[wire][1] for wire in gate.wires]


def check_respelling(given: Circuit, result: Circuit, poll: Poll) -> None:
    if any(one != other for one, other in zip_longest(_spelt(given, poll), _spelt(result, poll))):
        raise UndecidedError("it is no other spelling of the same gates")


def _spelt(circuit: Circuit, poll: Poll) -> Iterator[_Spelt]:
    """The gates that can act, with each H as late as can be, and the ancillas numbered in the order of their use."""
    numbers = {wire: wire for wire in range(circuit.qubits)}
    waiting: set[int] = set()
    for name, wires in _without_coin(circuit, poll):
        if name in ("h", "k"):
            waiting.symmetric_difference_update(wires)
        elif name not in ("cx", "ccx") or all(control in numbers or control in waiting for control in wires[:-1]):
            places = [numbers.setdefault(wire, len(numbers)) for wire in wires]
            yield name, places, [numbers[wire] for wire in wires if wire in waiting]
            waiting.difference_update(wires)
    yield "", [], sorted(numbers.setdefault(wire, len(numbers)) for wire in waiting)


def _without_coin(circuit: Circuit, poll: Poll) -> Iterator[tuple[str, tuple[int, ...]]]:
    """A circuit over K may spend an odd H first, by tossing a coin on an ancilla and clearing it again."""
    gates = ((gate.name, gate.wires) for gate in polling(circuit, poll))
    match list(islice(gates, 3)):
        case [("k", pair), ("measure", (coin,)), ("if_x", both)] if (
            circuit.qubits <= coin in pair and both == (coin, coin) and not _is_read_again(circuit, coin)
        ):
            return chain([("h", tuple(wire for wire in pair if wire != coin))], gates)
        case first:
            return chain(first, gates)


def _is_read_again(circuit: Circuit, coin: int) -> bool:
    uses = (gate.name for gate in islice(circuit, 3, None) if not gate.kind.unitary and gate.wires[0] == coin)
    return next(uses, "measure") != "measure"


class _Run:
    __slots__ = ("role", "size")

    def __init__(self, role: str | None) -> None:
        self.role, self.size = role, 0


def check_merges(given: Circuit, result: Circuit, merges: Sequence[Merge], poll: Poll) -> None:
    """A gate can move up to the latest one if it is in the last run on each of its wires."""
    if given.measurements:
        raise UndecidedError("a circuit that measures is not merged")
    stacks: list[list[_Run]] = [[_Run(None)] for _ in range(given.width)]
    kept: dict[int, tuple[Gate, list[_Run]]] = {}
    ahead, waiting, number = list(reversed(given.gates)), list(reversed(merges)), 0
    while ahead:
        if not number % 4096:
            poll()
        gate = ahead.pop()
        if waiting and waiting[-1].later == number:
            earlier, _, replacement = waiting.pop()
            if earlier not in kept:
                raise UndecidedError(f"gate {earlier} is not there to be merged")
            other, runs = kept.pop(earlier)
            for wire, run in zip(other.wires, runs, strict=True):
                if stacks[wire][-1] is not run:
                    raise UndecidedError(f"gate {earlier} cannot be brought next to gate {number}")
                run.size -= 1
                if not run.size:
                    stacks[wire].pop()
            if (replacement or other != gate) and not _is_product((other, gate), replacement):
                raise UndecidedError(f"gates {earlier} and {number} are not what they were merged into")
            ahead += reversed(replacement)
        else:
            runs = []
            for wire, role in zip(gate.wires, GATES[gate.name].roles, strict=True):
                if (run := stacks[wire][-1]).role != role:
                    stacks[wire].append(run := _Run(role))
                run.size += 1
                runs.append(run)
            kept[number] = gate, runs
        number += 1
    if tuple(gate for gate, _ in kept.values()) != result.gates:
        raise UndecidedError("its merges lead to other gates")


def _is_product(pair: tuple[Gate, Gate], gates: tuple[Gate, ...]) -> bool:
    wires = {*pair[0].wires, *pair[1].wires}
    fits = len(gates) <= _MOST_MERGED and all(gate.kind.unitary and wires.issuperset(gate.wires) for gate in gates)
    return fits and _are_equal(*on_own_wires(pair, gates))


@functools.lru_cache(maxsize=4096)
def _are_equal(given: Circuit, result: Circuit) -> bool:
    try:
        check_dense(given, result, lambda: None)
    except VerificationError:
        return False
    return True

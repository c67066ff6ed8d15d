"""A bloq as one circuit, through its decompositions."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
from qualtran import Adjoint, Bloq, CompositeBloq, Controlled, LeftDangle, Side, Soquet
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.bookkeeping import Allocate, Cast, Free, Join, Join2, Partition, Split, Split2
from qualtran.bloqs.gf_arithmetic.gf2_multiplication import SynthesizeLRCircuit
from qualtran.bloqs.mcmt import And
from qualtran.symbolics import is_symbolic

from thsynth import InputError, LimitError, Reading, Source, limits
from thsynth.plugins.readers._circuits.cursor import Cursor
from thsynth.plugins.readers._circuits.ops import PI, Op, Ops, controlled, gathered, h, inverse, moved, phase, x
from thsynth.plugins.readers._circuits.program import Program
from thsynth.plugins.readers._circuits.standard import STANDARD

# Qualtran's own two errors, what symbols cause, and the fate of its adder from 1,000 bits on
NO_DECOMPOSITION = (NotImplementedError, TypeError, ValueError, RecursionError)
_BOOKKEEPING = (Split, Join, Split2, Join2, Partition, Cast, gates.Identity)
_GATES = {
    gates.XGate: STANDARD["x"],
    gates.YGate: STANDARD["y"],
    gates.ZGate: STANDARD["z"],
    gates.Hadamard: STANDARD["h"],
    gates.SGate: STANDARD["s"],
    gates.TGate: STANDARD["t"],
    gates.CNOT: STANDARD["cx"],
    gates.CZ: STANDARD["z"].with_controls(),
    gates.Toffoli: STANDARD["ccx"],
    gates.TwoBitSwap: STANDARD["swap"],
    gates.TwoBitCSwap: STANDARD["swap"].with_controls(),
}
_STATES = {gates.ZeroState: [], gates.OneState: x(0), gates.PlusState: h(0), gates.MinusState: x(0) + h(0)}
_EFFECTS = {gates.ZeroEffect: [], gates.OneEffect: x(0), gates.PlusEffect: h(0), gates.MinusEffect: h(0) + x(0)}


class Flat(NamedTuple):
    """The left registers start on the first `inputs` wires, and the right ones end on `outputs`.

    Every other wire starts, or ends, at 0. An input's wire is not used again once it is freed.
    """

    ops: Ops
    inputs: int
    outputs: list[int]
    width: int


def convert(value: Any, terms: Source) -> Reading | None:
    return Flattener(terms).reading(value) if isinstance(value, Bloq) else None


def data_wires(signature: Any) -> Iterator[tuple[Any, range]]:
    """Each register with its wires in the circuit: in order, and each with its highest bit first."""
    first = 0
    for register in signature:
        yield register, range(first, first := first + register.total_bits())


class Flattener:
    """It decomposes each distinct bloq once."""

    def __init__(self, terms: Source, most_ops: int = limits.MAX_GATES) -> None:
        # Whether a freed wire is 0 is for the engine to prove, which is quicker at it than the reader.
        self._terms, self._most_ops = attrs.evolve(terms, restricted=True), most_ops
        self.decomposition = functools.cache(_decomposition)
        self._flat = functools.cache(self._flat_or_fault)

    def reading(self, bloq: Any) -> Reading:
        """A register on the right alone starts at 0. One on the left alone ends as the bloq leaves it."""
        flat, registers = self.flat(bloq), list(data_wires(bloq.signature))
        starts = [wire for register, wires in registers if register.side & Side.LEFT for wire in wires]
        homes = [wire for register, wires in registers if register.side & Side.RIGHT for wire in wires]
        program = Program(Cursor(self._terms.poll), self._terms)
        for register, wires in registers:
            name = f"{register.name}_out" if register.name in program.registers else register.name
            program.declare(len(wires), name=name)
        zeros = sorted(set(homes).difference(starts))
        for wire in zeros:
            program.reset(wire)
        program.declare(max(0, flat.width - len(starts) - len(zeros)), ancillas=True)
        places = _places(flat, starts, homes, len(program.is_ancilla))
        ops = [op for op in flat.ops if op.kind != "zero" or op.wires[0] >= flat.inputs]
        program.add(moved(ops, places) + _gathering([places[wire] for wire in flat.outputs], homes), str(bloq))
        return program.reading()

    def flat(self, bloq: Any) -> Flat:
        if isinstance(flat := self._flat(bloq), InputError):
            raise type(flat)(*flat.args)
        return flat

    def _flat_or_fault(self, bloq: Any) -> Flat | InputError:
        try:
            _check_registers(bloq)
            if flat := _elementary(bloq):
                return flat
            if isinstance(bloq, SynthesizeLRCircuit) and bloq.is_adjoint:  # Qualtran 0.7 decomposes it forwards.
                return _backwards(self.flat(bloq.adjoint()))
            composite = self.decomposition(bloq)
            return self._wrapped(bloq) if composite is None else self._composed(composite)
        except InputError as fault:
            return fault

    def _wrapped(self, bloq: Any) -> Flat:
        """A gate with controls, or backwards."""
        if not isinstance(bloq, Controlled | Adjoint) or type(bloq.subbloq) not in {*_GATES, gates.GlobalPhase}:
            raise InputError(
                f"the bloq {bloq} has no decomposition into X, Z, H, swaps and ANDs. "
                "thsynth.plugins.qualtran.reduce_toffolis leaves such bloqs alone, and works on the others"
            )
        if isinstance(bloq, Adjoint):
            return _backwards(self.flat(bloq.subbloq))
        ops, width = self.flat(bloq.subbloq).ops, bloq.signature.n_qubits()
        spec = zip(bloq.ctrl_spec.qdtypes, bloq.ctrl_spec.cvs, strict=True)
        values = [bit for dtype, values in spec for value in values.flat for bit in dtype.to_bits(value)]
        return _in_place(controlled(moved(ops, range(len(values), width)), range(len(values)), values), width)

    def _composed(self, composite: Any) -> Flat:
        lefts = list(composite.signature.lefts())
        inputs = width = sum(register.total_bits() for register in lefts)
        held: dict[Any, list[int]] = {}
        _hold(held, (Soquet(LeftDangle, each, index) for each in lefts for index in each.all_idxs()), range(inputs))
        ops: Ops = []
        free: list[int] = []
        for instance, given, made in composite.iter_bloqsoqs():
            self._terms.poll()
            inner, places = self.flat(instance.bloq), _taken(held, instance.bloq.signature.lefts(), given)
            while len(places) < inner.width:
                places.append(free.pop() if free else (width := width + 1) - 1)
            ops += moved(inner.ops, places)
            if len(ops) > self._most_ops:
                raise LimitError(f"the bloq has more than {self._most_ops:,} gates")
            outputs = [places[wire] for wire in inner.outputs]
            _hold(held, _soquets(made), outputs)
            free += sorted({wire for wire in places if wire >= inputs}.difference(outputs), reverse=True)
        return Flat(ops, inputs, _taken(held, composite.signature.rights(), composite.final_soqs()), width)


def _decomposition(bloq: Any) -> Any:
    try:
        return bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
    except NO_DECOMPOSITION:
        return None


def _check_registers(bloq: Any) -> None:
    for register in bloq.signature:
        if register.is_symbolic():
            raise InputError(f"the register {register.name} of {bloq} has a symbolic size. Give it a number")
        if register.total_cbits():
            raise InputError(f"the register {register.name} of {bloq} is classical, so the bloq is not one operator")


def _elementary(bloq: Any) -> Flat | None:
    kind = type(bloq)
    if kind in _GATES:
        ops = _GATES[kind].ops(*range(width := _GATES[kind].wires))
        return _in_place(inverse(ops) if getattr(bloq, "is_adjoint", False) else ops, width)
    if isinstance(bloq, _BOOKKEEPING):
        return _in_place([], bloq.signature.n_qubits())
    if isinstance(bloq, gates.GlobalPhase) and not is_symbolic(bloq.exponent):
        return _in_place(phase(PI * float(bloq.exponent)), 0)
    if kind is And and not is_symbolic(bloq.cv1, bloq.cv2):
        flips = [op for wire, value in enumerate((bloq.cv1, bloq.cv2)) if not value for op in x(wire)]
        if not bloq.uncompute:
            return Flat([*flips, *x(0, 1, 2), *flips], 2, [0, 1, 2], 3)
        erasure = [*h(2), Op("measure", (2,)), Op("if_cz", (2, 0, 1)), Op("if_x", (2, 2))]
        return Flat([*flips, *erasure, *flips], 3, [0, 1], 3)
    if kind in _STATES or (kind is Allocate and not bloq.dirty):
        wires = list(range(bloq.signature.n_qubits()))
        return Flat(_STATES.get(kind, []), 0, wires, len(wires))
    if kind in _EFFECTS or (kind is Free and not bloq.dirty):
        claims = [Op("zero", (wire,)) for wire in range(bloq.signature.n_qubits())]
        return Flat(_EFFECTS.get(kind, []) + claims, len(claims), [], len(claims))
    return None


def _in_place(ops: Ops, width: int) -> Flat:
    return Flat(ops, width, list(range(width)), width)


def _backwards(flat: Flat) -> Flat:
    """Of one that takes no further wires."""
    places = np.argsort(flat.outputs).tolist()
    return Flat(moved(inverse(flat.ops), places), flat.inputs, places, flat.width)


def _soquets(values: Iterable[Any]) -> Iterator[Any]:
    for value in values:
        yield from value.flat if isinstance(value, np.ndarray) else [value]


def _hold(held: dict[Any, list[int]], soquets: Iterable[Any], wires: Iterable[int]) -> None:
    rest = iter(wires)
    held.update((soquet, list(itertools.islice(rest, soquet.reg.bitsize))) for soquet in soquets)


def _taken(held: dict[Any, list[int]], registers: Iterable[Any], given: dict[str, Any]) -> list[int]:
    return [wire for soquet in _soquets(given[each.name] for each in registers) for wire in held.pop(soquet)]


def _places(flat: Flat, starts: list[int], homes: list[int], width: int) -> dict[int, int]:
    """The circuit's wire for each flat one. Where it can, an output is made on its home."""
    places, given = dict(enumerate(starts)), set(starts)
    for wire, home in zip(flat.outputs, homes, strict=True):
        if wire >= flat.inputs and home not in given:
            places[wire] = home
    others = [wire for wire in range(flat.width) if wire not in places]
    return places | dict(zip(others, sorted(set(range(width)).difference(places.values())), strict=False))


def _gathering(ends: list[int], homes: list[int]) -> Ops:
    """Swaps that bring the outputs home, and what lay there to the wires that they leave."""
    displaced, vacated = sorted(set(homes).difference(ends)), sorted(set(ends).difference(homes))
    return gathered(ends + displaced, homes + vacated)

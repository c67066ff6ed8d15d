"""Quipper ASCII, .qc, circuit JSON and kickmix."""

import json

import attrs
import numpy as np

from thsynth import Backend, Circuit, Gate, InputError
from thsynth.plugins.backends._lines import MEASURE, by_code, measured_wires, render
from thsynth.plugins.backends._names import Naming, Registers, distinct, identifier, in_quotes, labels

_VERSION_1_QUBITS, _VERSION_1_WIRES = 10, 60  # the most that a reader of version 1 takes
_MEASURE_AGAIN = len(Gate.NAMES)

_QUIPPER = {
    "x": 'QGate["not"]({q[0]})\n',  # PyZX reads a controlled "X" as another gate, and "not" as intended.
    "cx": 'QGate["not"]({q[1]}) with controls=[+{q[0]}]\n',
    "ccx": 'QGate["not"]({q[2]}) with controls=[+{q[0]}, +{q[1]}]\n',
    "h": 'QGate["H"]({q[0]})\n',
    # Other tools take neither a gate named K nor a subroutine.
    "k": 'Comment["K"]({q[0]}:"a", {q[1]}:"b")\nQGate["H"]({q[0]})\nQGate["H"]({q[1]})\n',
    # QMeas leaves a classical wire, which is copied and then made a qubit again.
    "measure": "QMeas({q[0]})\nCInit0({m[0]})\nCNot({m[0]}) with controls=[+{q[0]}c]\nQPrep({q[0]})\n",
    "if_x": 'QGate["not"]({q[1]}) with controls=[+{m[0]}c]\n',
    "if_z": 'QGate["Z"]({q[1]}) with controls=[+{m[0]}c]\n',
    "if_cx": 'QGate["not"]({q[2]}) with controls=[+{m[0]}c, +{q[1]}]\n',
    "if_cz": 'QGate["Z"]({q[2]}) with controls=[+{m[0]}c, +{q[1]}]\n',
}
_QC = {"x": "X {q[0]}\n", "cx": "tof {q[0]} {q[1]}\n", "ccx": "tof {q[0]} {q[1]} {q[2]}\n"}
_QC |= {"h": "H {q[0]}\n", "k": "H {q[0]}\nH {q[1]}\n"}


class Quipper(Naming):
    """The outcome of wire w is kept on the classical wire `circuit.width + w`. A c marks a classical control."""

    name = "quipper"
    suffixes = (".quipper", ".quip")
    measurement = True

    def _text(self, circuit: Circuit, registers: Registers) -> str:
        templates, width = by_code(_QUIPPER, circuit, self.name), circuit.width
        templates[_MEASURE_AGAIN] = "CDiscard({m[0]})\n" + _QUIPPER["measure"]
        kinds, measurements = circuit.codes.copy(), np.flatnonzero(circuit.codes == MEASURE)
        kinds[measurements] = _MEASURE_AGAIN
        kinds[measurements[np.unique(circuit.operands[measurements, 0], return_index=True)[1]]] = MEASURE
        body = render(templates, kinds, circuit.operands, q=range(width), m=range(width, 2 * width))

        data = ", ".join(f"{wire}:Qbit" for wire in range(circuit.qubits))
        starts, ends = ([f"{name}({w})\n" for w in range(circuit.qubits, width)] for name in ("QInit0", "QTerm0"))
        if registers:
            named = (f"{wire}:{in_quotes(label)}" for wire, label in enumerate(labels(circuit, registers)))
            starts.append(f'Comment[""]({", ".join(named)})\n')
        discards = (f"CDiscard({width + wire})\n" for wire in measured_wires(circuit))
        return "".join([f"Inputs: {data}\n", *starts, *body, *discards, *ends, f"Outputs: {data}\n"])


class Qc(Naming):
    """Ancillas are declared first, so that a tool which takes every wire as data has the operator as leading block."""

    name = "qc"
    suffixes = (".qc",)

    def _text(self, circuit: Circuit, registers: Registers) -> str:
        templates, sizes = by_code(_QC, circuit, self.name), {name: len(wires) for name, wires in registers}
        legal = dict(zip(sizes, distinct([identifier(name, r"\w") for name in sizes], ["BEGIN", "END"]), strict=True))
        names = labels(circuit, [(legal[name], wires) for name, wires in registers], "{}{}")
        remarks = [
            f"# the register {in_quotes(name)} is {' '.join(names[wire] for wire in wires) or 'empty'}"
            for name, wires in registers
            if not wires or [names[wire] for wire in wires] not in ([name], [f"{name}{i}" for i in range(len(wires))])
        ]
        data, ancillas = names[: circuit.qubits], names[circuit.qubits :]
        header = [" ".join(line) for line in ([".v", *ancillas, *data], [".i", *data], [".o", *data])]
        body = render(templates, circuit.codes, circuit.operands, q=names)
        return "".join(["\n".join([*remarks, *header, "BEGIN\n"]), *body, "END\n"])


class CircuitJson(Naming):
    """The lowest version that holds the circuit."""

    name = "json"
    suffixes = (".json",)
    measurement = True
    classical_control = True

    def _text(self, circuit: Circuit, registers: Registers) -> str:
        is_small = circuit.qubits <= _VERSION_1_QUBITS and circuit.width <= _VERSION_1_WIRES
        version, signature = 1 if is_small and not circuit.measurements else 2, ""
        if registers or circuit.signature.constants or circuit.signature.garbage or not circuit.is_basic:
            fields = {key: value for key, value in attrs.asdict(circuit.signature).items() if value}
            version, signature = 3, f'"signature": {json.dumps(fields)}, '
        templates = {}
        for name in circuit.counts():
            wires = ", ".join(f"{{n[{place}]}}" for place in range(_arity(circuit, name)))
            templates[Gate.NAMES.index(name)] = f',\n  {{{{"name": "{name}", "wires": [{wires}]}}}}'
        first, *rest = *render(templates, circuit.codes, circuit.operands, n=range(circuit.width + circuit.bits)), ""
        head = f'"format_version": {version}, "qubits": {circuit.qubits}, "ancillas": {circuit.ancillas}, {signature}'
        return "".join(["{", head, '"gates": [', first.removeprefix(","), *rest, "\n]}\n"])


def _arity(circuit: Circuit, name: str) -> int:
    return int(np.count_nonzero(circuit.operands[np.argmax(circuit.codes == Gate.NAMES.index(name))] >= 0))


class Kmx(Backend):
    """Its modules load on first use."""

    name = "kmx"
    suffixes = (".kmx",)
    measurement = True
    classical_control = True
    exact_sign = True

    def decline(self, circuit: Circuit) -> str | None:
        from thsynth.plugins._kickmix.from_circuit import why_not_classical

        return why_not_classical(circuit)

    def emit(self, circuit: Circuit) -> str:
        from thsynth.plugins._kickmix.from_circuit import NotClassicalError
        from thsynth.plugins._kickmix.writing import text_of

        try:
            return text_of(circuit)
        except NotClassicalError as reason:
            raise InputError(f"the format kmx cannot hold this circuit: {reason}") from None

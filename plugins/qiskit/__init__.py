"""Conversion to and from Qiskit, and a transpiler pass. Qubit i there is wire i here. Qiskit is imported on use."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # Every transpilation loads this package, so it stays light.
    from thsynth import Circuit, Reading, Result
    from thsynth.plugins.qiskit._toffolis import ReduceToffolis

__all__ = ["ReduceToffolis", "from_qiskit", "to_qiskit"]


def to_qiskit(circuit: "Circuit | Result", *, registers: bool | None = None) -> Any:
    """A QuantumCircuit with the registers `q` and, if there are ancillas, `anc`.

    With `registers`, or for a result that was synthesised with it, the data have the input's registers in place of `q`.
    Each measured wire w has a classical register `mw` of one bit, and each correction is an `if_test` on it.
    A result that kept other gates comes by way of OpenQASM 2.
    """
    import attrs
    from qiskit import qasm2

    from thsynth import Result
    from thsynth.plugins._libraries import circuit_of
    from thsynth.plugins.qiskit._writing import blank, filled

    ours = circuit_of(circuit, "to_qiskit")
    is_named = isinstance(circuit, Result) and circuit.registers if registers is None else registers
    if isinstance(circuit, Result) and circuit.others:
        text = attrs.evolve(circuit, registers=is_named).emit("qasm2")
        return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    names = dict(ours.signature.registers if is_named else ()) or {"q": tuple(range(ours.qubits))}
    return filled(blank(ours.qubits, names), ours)


def from_qiskit(value: Any) -> "Reading":
    """What a QuantumCircuit, a gate or an Operator does, in a form that `synthesize` takes.

    `.operator` is a Circuit if the gates are X, Z, H and swaps, with any controls on all but H.
    """
    from thsynth.plugins.qiskit._reading import convert

    return convert(value)


def __getattr__(name: str) -> Any:
    if name != "ReduceToffolis":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from thsynth.plugins.qiskit._toffolis import ReduceToffolis

    return ReduceToffolis

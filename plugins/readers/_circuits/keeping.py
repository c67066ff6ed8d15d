"""Under --keep-other-gates: the gates that stay, and their text in OpenQASM where the input gives none."""

from collections.abc import Mapping, Sequence

from thsynth import OtherGate
from thsynth.plugins.readers._circuits.ops import Op, Ops, conjugation, is_sign
from thsynth.plugins.readers._numbers import eighths

VERSIONS = (2, 3)

_BY_EIGHTHS = {1: "t", 2: "s", 4: "z", 6: "sdg", 7: "tdg"}


def from_ops(name: str, ops: Ops, wires: Sequence[int], texts: Mapping[int, str] | None = None) -> OtherGate:
    """In a version that `texts` lacks, it is spelled by its ops, up to a global phase."""
    shell, core, _ = conjugation(ops)
    is_diagonal = all(op.kind == "phase" for op in core) and all(op.kind in ("x", "phase") for op in shell)
    changing = [] if is_diagonal else [op for op in ops if op.kind != "phase"]
    changed = {wire for op in changing for wire in op.wires[-(op.kind == "x") :]}
    qasm = dict(texts or {})
    for version in set(VERSIONS) - qasm.keys():
        if (lines := statements(ops, wires, version)) is not None:
            qasm[version] = "\n".join(lines)
    return OtherGate(name, wires, diagonal=[wire for wire in wires if wire not in changed], qasm=qasm)


def from_phase(op: Op) -> OtherGate:
    return from_ops((_name(op, 3) or "").partition("(")[0], [op], op.wires)


def statements(ops: Ops, wires: Sequence[int], version: int) -> list[str] | None:
    """With {0} for the first of the wires. None if this version lacks a gate."""
    places, lines = {wire: place for place, wire in enumerate(wires)}, []
    for op in ops:
        if op.wires and (op.kind != "phase" or op.angle):
            if (name := _name(op, version)) is None:
                return None
            lines.append(f"{name} {operands([places[wire] for wire in op.wires])};")
    return lines


def operands(places: Sequence[int]) -> str:
    return ", ".join(f"{{{place}}}" for place in places)


def _name(op: Op, version: int) -> str | None:
    controls, turn = len(op.wires) - 1, eighths(op.angle)
    if op.kind == "h" or (op.kind == "x" and controls <= 2):
        return "c" * controls + op.kind
    if op.kind == "phase" and not controls and turn is not None and turn % 8 in _BY_EIGHTHS:
        return _BY_EIGHTHS[turn % 8]
    if op.kind == "phase" and controls <= 1:
        return "cz" if is_sign(op) else f"{'c' * controls}{'u1' if version == 2 else 'p'}({op.angle!r})"
    if version == 2 or op.kind not in ("x", "phase"):
        return None
    return f"ctrl({controls}) @ " + ("x" if op.kind == "x" else f"p({op.angle!r})")


def declaration(name: str, size: int) -> OtherGate:
    return OtherGate(name, (), qasm={2: f"creg {name}[{size}];", 3: f"bit[{size}] {name};"})


def measurement(wire: int, bit: str | None) -> OtherGate:
    qasm = {2: f"measure {{0}} -> {bit};", 3: f"{bit} = measure {{0}};"} if bit else {3: "measure {0};"}
    return OtherGate("measure", [wire], diagonal=[wire], classical=True, qasm=qasm)


def plain(name: str, wires: Sequence[int]) -> OtherGate:
    """A reset or a barrier."""
    return OtherGate(name, wires, qasm=dict.fromkeys(VERSIONS, f"{name} {operands(range(len(wires)))};"))


def conditional(other: OtherGate, conditions: Mapping[int, str]) -> OtherGate:
    qasm = {
        version: "\n".join(f"if ({conditions[version]}) {line}" for line in text.splitlines())
        for version, text in other.qasm.items()
        if version in conditions
    }
    return OtherGate("if", other.wires, diagonal=other.diagonal, classical=True, qasm=qasm)

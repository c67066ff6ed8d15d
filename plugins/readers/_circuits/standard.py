"""The gates that files use without defining them. Names and global phases are Qiskit's, where it has the gate."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from thsynth import InputError
from thsynth.plugins.readers._circuits.cursor import count
from thsynth.plugins.readers._circuits.ops import PI, Ops, controlled, h, phase, swap, within, x


class Standard(NamedTuple):
    """`ops` takes the angles and then the wires."""

    angles: int
    wires: int
    ops: Callable[..., Ops]

    def with_controls(self, number: int = 1) -> "Standard":
        angles, wires, ops = self

        def build(*arguments: float) -> Ops:
            controls = [int(wire) for wire in arguments[angles : angles + number]]
            return controlled(ops(*arguments[:angles], *arguments[angles + number :]), controls)

        return Standard(angles, wires + number, build)

    def on(self, wires: Sequence[int], negative: Iterable[int] = (), angles: Sequence[float] = ()) -> Ops:
        """On the last wires, with any wires before those as its controls."""
        split, negative = len(wires) - self.wires, set(negative)
        if split < 0:
            raise InputError(f"the gate needs {count(self.wires, 'wire')}, and has {len(wires)}")
        if not negative.issubset(wires[:split]):
            raise InputError("only a control can be negated")
        return controlled(self.ops(*angles, *wires[split:]), wires[:split], (wire not in negative for wire in wires))


def _rz(angle: float, wire: int) -> Ops:
    return phase(-angle / 2) + phase(angle, wire)


def _rx(angle: float, wire: int) -> Ops:
    return within(h(wire), _rz(angle, wire))


def _r(angle: float, axis: float, wire: int) -> Ops:
    return within(phase(-axis, wire), _rx(angle, wire))


def _u(theta: float, phi: float, lam: float, wire: int) -> Ops:
    return phase(lam, wire) + _r(theta, PI / 2, wire) + phase(phi, wire)


def _rzz(angle: float, a: int, b: int) -> Ops:
    return within(x(a, b), _rz(angle, b))


def _rxx(angle: float, a: int, b: int) -> Ops:
    return within(h(a) + h(b), _rzz(angle, a, b))


def _ryy(angle: float, a: int, b: int) -> Ops:
    return within(phase(PI / 2, a) + phase(PI / 2, b), _rxx(angle, a, b))


def _rzx(angle: float, a: int, b: int) -> Ops:
    return within(h(b), _rzz(angle, a, b))


def _xx_and_yy(sign: int, angle: float, axis: float, a: int, b: int) -> Ops:
    return within(phase(sign * axis, a), _rxx(angle / 2, a, b) + _ryy(sign * angle / 2, a, b))


def _pswap(angle: float, a: int, b: int) -> Ops:
    return within(x(a, b), phase(angle, b)) + swap(a, b)


def _rccx(a: int, b: int, c: int) -> Ops:
    return phase(PI, a, c) + phase(PI / 2, a, b) + x(a, b, c)


def _rc3x(a: int, b: int, c: int, d: int) -> Ops:
    return x(a, b, c, d) + phase(PI / 2, a, b) + phase(PI, a, b, d) + phase(-PI / 2, a, b, c)


STANDARD: dict[str, Standard] = {
    "id": Standard(0, 1, lambda a: []),
    "x": Standard(0, 1, x),
    "cx": Standard(0, 2, x),
    "ccx": Standard(0, 3, x),
    "y": Standard(0, 1, lambda a: phase(PI, a) + x(a) + phase(PI / 2)),
    "z": Standard(0, 1, lambda a: phase(PI, a)),
    "h": Standard(0, 1, h),
    "s": Standard(0, 1, lambda a: phase(PI / 2, a)),
    "sdg": Standard(0, 1, lambda a: phase(-PI / 2, a)),
    "t": Standard(0, 1, lambda a: phase(PI / 4, a)),
    "tdg": Standard(0, 1, lambda a: phase(-PI / 4, a)),
    "sx": Standard(0, 1, lambda a: within(h(a), phase(PI / 2, a))),
    "sxdg": Standard(0, 1, lambda a: within(h(a), phase(-PI / 2, a))),
    "p": Standard(1, 1, phase),
    "rx": Standard(1, 1, _rx),
    "ry": Standard(1, 1, lambda angle, a: _r(angle, PI / 2, a)),
    "rz": Standard(1, 1, _rz),
    "r": Standard(2, 1, _r),
    "u": Standard(3, 1, _u),
    "u0": Standard(1, 1, lambda duration, a: []),
    "u2": Standard(2, 1, lambda phi, lam, a: _u(PI / 2, phi, lam, a)),
    "gphase": Standard(1, 0, phase),
    "swap": Standard(0, 2, swap),
    "iswap": Standard(0, 2, lambda a, b: _pswap(PI / 2, a, b)),
    "iswapdg": Standard(0, 2, lambda a, b: _pswap(-PI / 2, a, b)),
    "dcx": Standard(0, 2, lambda a, b: x(a, b) + x(b, a)),
    "ecr": Standard(0, 2, lambda a, b: phase(PI / 2, a) + _rx(PI / 2, b) + x(a, b) + x(a)),
    "rxx": Standard(1, 2, _rxx),
    "ryy": Standard(1, 2, _ryy),
    "rzz": Standard(1, 2, _rzz),
    "rzx": Standard(1, 2, _rzx),
    "xx_plus_yy": Standard(2, 2, lambda *arguments: _xx_and_yy(1, *arguments)),
    "xx_minus_yy": Standard(2, 2, lambda *arguments: _xx_and_yy(-1, *arguments)),
    "cu": Standard(4, 2, lambda t, p, lam, gamma, a, b: controlled(phase(gamma) + _u(t, p, lam, b), [a])),
    "rccx": Standard(0, 3, _rccx),
    "rc3x": Standard(0, 4, _rc3x),
    # Quantinuum's hqslib1.inc
    "ZZ": Standard(0, 2, lambda a, b: _rzz(PI / 2, a, b)),
    "Rxxyyzz": Standard(3, 2, lambda xx, yy, zz, a, b: _rxx(xx, a, b) + _ryy(yy, a, b) + _rzz(zz, a, b)),
}
_CONTROLLED = {"c3x": ("x", 3), "c4x": ("x", 4), "c3sx": ("sx", 3), "c3sqrtx": ("sx", 3)}
STANDARD |= {name: STANDARD[base].with_controls(number) for name, (base, number) in _CONTROLLED.items()}
_ALIASES = {"U": "u", "u3": "u", "u1": "p", "phase": "p", "i": "id", "not": "x", "toffoli": "ccx", "rcccx": "rc3x"}
_ALIASES |= {"U1q": "r", "Rz": "rz", "RZZ": "rzz"}
STANDARD |= {alias: STANDARD[name] for alias, name in _ALIASES.items()}

# Other tools give some of these names other meanings in OpenQASM 2, which Braket does not write.
BRAKET: dict[str, Standard] = {
    "cphaseshift00": Standard(1, 2, lambda angle, a, b: within(x(a) + x(b), phase(angle, a, b))),
    "cphaseshift01": Standard(1, 2, lambda angle, a, b: within(x(a), phase(angle, a, b))),
    "cphaseshift10": Standard(1, 2, lambda angle, a, b: within(x(b), phase(angle, a, b))),
    "pswap": Standard(1, 2, _pswap),
    "xy": Standard(1, 2, lambda angle, a, b: _xx_and_yy(1, -angle, 0, a, b)),
    "gpi": Standard(1, 1, lambda axis, a: within(phase(-axis, a), x(a))),
    "gpi2": Standard(1, 1, lambda axis, a: _r(PI / 2, axis, a)),
    "ms": Standard(3, 2, lambda p, q, angle, a, b: within(phase(-p, a) + phase(-q, b), _rxx(angle, a, b))),
}
_BRAKET_ALIASES = {"si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "phaseshift": "p", "prx": "r"}
_BRAKET_ALIASES |= {"xx": "rxx", "yy": "ryy", "zz": "rzz"}
BRAKET |= {alias: STANDARD[name] for alias, name in _BRAKET_ALIASES.items()}

_ANY_CONTROLS = {"mcx": "x", "mcx_gray": "x", "mcz": "z", "mcp": "p", "mcphase": "p", "mcu1": "p"}


def look_up(name: str, wires: int, table: dict[str, Standard] = STANDARD) -> Standard | None:
    """The gate of this name on so many wires. Each leading c that is not part of a name adds a control."""
    if name in _ANY_CONTROLS:
        return table[_ANY_CONTROLS[name]].with_controls(max(0, wires - 1))
    for controls in range(len(name) - len(name.lstrip("c")) + 1):
        if gate := table.get(name[controls:]):
            return gate.with_controls(controls) if controls else gate
    # CX and CCX can mean one thing only, but tools disagree on the angles of the likes of R and RZ.
    gate = look_up(name.lower(), wires) if name != name.lower() else None
    return gate if gate and not gate.angles else None


def check_distinct(gate: str, wires: Sequence[object], names: Sequence[str]) -> None:
    """`names` are the wires as they were written."""
    if len(set(wires)) < len(wires):
        seen: set[object] = set()
        for wire, name in zip(wires, names, strict=True):
            if wire in seen:
                raise InputError(f"the gate {gate[:40]!r} uses the same qubit twice: {name[:40]}")
            seen.add(wire)

"""Every foreign gate as steps of three kinds: H, a controlled X, and a phase."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

PI = math.pi


class Step(NamedTuple):
    """ "x" flips the last wire if the others are 1. "phase" turns by `angle` if all the wires, if any, are 1."""

    kind: str
    wires: tuple[int, ...]
    angle: float = 0.0


Steps = list[Step]


def h(wire: int) -> Steps:
    return [Step("h", (wire,))]


def x(*wires: int) -> Steps:
    return [Step("x", wires)]


def phase(angle: float, *wires: int) -> Steps:
    return [Step("phase", wires, angle)]


def inverse(steps: Steps) -> Steps:
    return [step._replace(angle=-step.angle) for step in reversed(steps)]


def controlled(steps: Steps, controls: Sequence[int], negative: Iterable[int] = ()) -> Steps:
    """The steps when the controls are 1, or 0 for those that are also in `negative`."""
    if not controls:
        return steps
    # In A·B·A⁻¹ only B needs the controls. That keeps a controlled swap at one Toffoli.
    shell = 0
    while 2 * shell + 2 < len(steps) and [steps[shell]] == inverse([steps[-1 - shell]]):
        shell += 1
    flips = [step for wire in negative for step in x(wire)]
    inner: Steps = []
    for step in steps[shell : len(steps) - shell]:
        if step.kind == "h":
            (wire,) = step.wires
            to_x = [*phase(PI / 2, wire), step, *phase(PI / 4, wire)]
            inner += [*to_x, *x(*controls, wire), *inverse(to_x)]
        else:
            inner.append(step._replace(wires=(*controls, *step.wires)))
    return [*flips, *steps[:shell], *inner, *steps[len(steps) - shell :], *flips]


def _rz(angle: float, wire: int) -> Steps:
    return phase(-angle / 2) + phase(angle, wire)


def _rx(angle: float, wire: int) -> Steps:
    return h(wire) + _rz(angle, wire) + h(wire)


def _ry(angle: float, wire: int) -> Steps:
    return phase(-PI / 2, wire) + _rx(angle, wire) + phase(PI / 2, wire)


def _u(theta: float, phi: float, lam: float, wire: int) -> Steps:
    return phase(lam, wire) + _ry(theta, wire) + phase(phi, wire)


def _rzz(angle: float, a: int, b: int) -> Steps:
    return x(a, b) + _rz(angle, b) + x(a, b)


class Standard(NamedTuple):
    """`steps` takes the angles and then the wires."""

    angles: int
    wires: int
    steps: Callable[..., Steps]


def _with_controls(name: str, count: int = 1) -> Standard:
    angles, wires, steps = STANDARD[name]

    def build(*arguments: float) -> Steps:
        controls = [int(wire) for wire in arguments[angles : angles + count]]
        return controlled(steps(*arguments[:angles], *arguments[angles + count :]), controls)

    return Standard(angles, wires + count, build)


# Names and global phases are those of Qiskit and of OpenQASM 3's standard library.
STANDARD: dict[str, Standard] = {
    "id": Standard(0, 1, lambda a: []),
    "x": Standard(0, 1, x),
    "y": Standard(0, 1, lambda a: phase(PI, a) + x(a) + phase(PI / 2)),
    "z": Standard(0, 1, lambda a: phase(PI, a)),
    "h": Standard(0, 1, h),
    "s": Standard(0, 1, lambda a: phase(PI / 2, a)),
    "sdg": Standard(0, 1, lambda a: phase(-PI / 2, a)),
    "t": Standard(0, 1, lambda a: phase(PI / 4, a)),
    "tdg": Standard(0, 1, lambda a: phase(-PI / 4, a)),
    "sx": Standard(0, 1, lambda a: h(a) + phase(PI / 2, a) + h(a)),
    "sxdg": Standard(0, 1, lambda a: h(a) + phase(-PI / 2, a) + h(a)),
    "p": Standard(1, 1, phase),
    "rx": Standard(1, 1, _rx),
    "ry": Standard(1, 1, _ry),
    "rz": Standard(1, 1, _rz),
    "u": Standard(3, 1, _u),
    "u2": Standard(2, 1, lambda phi, lam, a: _u(PI / 2, phi, lam, a)),
    "gphase": Standard(1, 0, phase),
    "swap": Standard(0, 2, lambda a, b: x(b, a) + x(a, b) + x(b, a)),
    "rzz": Standard(1, 2, _rzz),
    "rxx": Standard(1, 2, lambda angle, a, b: h(a) + h(b) + _rzz(angle, a, b) + h(b) + h(a)),
    "cu": Standard(4, 2, lambda t, p, lam, gamma, a, b: controlled(phase(gamma) + _u(t, p, lam, b), [a])),
}
STANDARD |= {f"c{name}": _with_controls(name) for name in ("x", "y", "z", "h", "s", "sdg", "sx", "p", "swap")}
STANDARD |= {f"c{name}": _with_controls(name) for name in ("rx", "ry", "rz")}
STANDARD |= {"ccx": _with_controls("x", 2), "ccz": _with_controls("z", 2), "cu3": _with_controls("u")}
STANDARD |= {"c3x": _with_controls("x", 3), "c4x": _with_controls("x", 4), "c3sqrtx": _with_controls("sx", 3)}
_ALIASES = {"U": "u", "u3": "u", "u1": "p", "phase": "p", "CX": "cx", "cnot": "cx", "cu1": "cp", "cphase": "cp"}
STANDARD |= {alias: STANDARD[name] for alias, name in _ALIASES.items()}

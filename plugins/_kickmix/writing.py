"""The text of a .kmx file."""

import numpy as np

from thsynth import Circuit, Signature
from thsynth.plugins._kickmix.from_circuit import instructions_of
from thsynth.plugins._kickmix.instructions import ESCAPES, IF, KINDS, NAMES, Register, operands_of
from thsynth.plugins._kickmix.signs import with_exact_sign
from thsynth.plugins.backends._lines import render


def text_of(circuit: Circuit) -> str:
    signature = circuit.signature
    kinds, rows = with_exact_sign(instructions_of(circuit), circuit)
    numbers = _numbers(circuit)
    head: list[str] = []
    for index, (name, members) in enumerate(_registers(signature, circuit.qubits)):
        head += (f"APPEND_TO_REGISTER {f'q{numbers[m]}' if m >= 0 else f'b{~m}'} r{index}\n" for m in members)
        if name or not members:
            head.append(f"REGISTER r{index}" + f' "{name.translate(str.maketrans(ESCAPES))}"' * bool(name) + "\n")
    head += (f"R q{numbers[wire]}\n" for wire, value in signature.constants if not value)
    templates: dict[int, str] = {}
    for kind, name in NAMES.items():
        line = name + "".join(f" {letter}{{{letter}[{place}]}}" for place, letter in enumerate(operands_of(kind)))
        templates |= {kind: line + "\n", KINDS + kind: f"{line} if b{{b[{IF}]}}\n"}
    bits = range(rows.max(initial=0) + 1)
    return "".join([*head, *render(templates, kinds + (rows[:, IF] >= 0) * np.uint8(KINDS), rows, q=numbers, b=bits)])


def _numbers(circuit: Circuit) -> list[int]:
    """The qubit of each wire. The ancillas fill the gaps between the data."""
    data = circuit.signature.numbers or range(circuit.qubits)
    return [*data, *np.setdiff1d(np.arange(circuit.width), data)[: circuit.ancillas].tolist()]


def _registers(signature: Signature, qubits: int) -> list[Register]:
    """Only what is in a register is data, so one more takes the wires that are in none, and one the bits."""
    registers = [Register(name, list(members)) for name, members in signature.layout or signature.registers]
    placed = {member for register in registers for member in register.members}
    groups = (range(qubits), (~bit for bit in signature.bits))
    rests = ([member for member in group if member not in placed] for group in groups)
    return [*registers, *(Register("", rest) for rest in rests if rest)]

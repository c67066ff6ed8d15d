"""What the user promises about a circuit's wires, and what the circuit itself claims. See docs/wires.md."""

from collections.abc import Iterator
from typing import TypeGuard

import attrs
import numpy as np

from thsynth._host.reader import Reading
from thsynth._jobs.signs import is_classical
from thsynth._search.forms import describe_spec
from thsynth._search.settings import Settings
from thsynth._search.wires import wires_of
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, VerificationError
from thsynth._values.gate_arrays import CODES
from thsynth._values.matrix import Matrix
from thsynth._values.signature import BLANK, Signature, as_signature
from thsynth._values.word import Word
from thsynth._values.wording import count


def with_promises(reading: Reading, settings: Settings) -> Reading:
    """The reading with the promises in its circuit's signature, and with notes on what the file declares."""
    circuit, declared = reading.operator, reading.declared if settings.declared else BLANK
    notes = [*reading.notes, *_notes(reading, settings)]
    if not isinstance(circuit, Circuit):
        _check_none_given(reading, settings)
    elif settings.zero or settings.garbage or declared != BLANK:
        given = circuit.signature
        zeros = [(wire, 0) for wire in wires_of(circuit, settings.zero, "--zero")]
        garbage = [*wires_of(circuit, settings.garbage, "--garbage"), *declared.garbage]
        if garbage and not is_classical(circuit):
            if settings.garbage:
                raise InputError("--garbage is for classical circuits, and this one puts wires in superposition")
            garbage = []
            notes.append("kept the values of the garbage wires, since the circuit is not classical")
        constants = [*given.constants, *declared.constants, *zeros]
        circuit = with_signature(circuit, attrs.evolve(given, constants=constants, garbage=[*given.garbage, *garbage]))
    return attrs.evolve(reading, operator=circuit, notes=notes, declared=BLANK)


def with_signature(circuit: Circuit, signature: Signature) -> Circuit:
    """It shares the circuit's arrays."""
    checked = as_signature(signature, circuit.qubits)
    return Circuit._unchecked(circuit.qubits, circuit.ancillas, circuit._codes, circuit._operands, checked)


def has_claims(circuit: Circuit) -> bool:
    return CODES["zero"] in circuit._codes


def without_claims(circuit: Circuit) -> Circuit:
    if not has_claims(circuit):
        return circuit
    kept = circuit.codes != CODES["zero"]
    codes, operands = circuit.codes[kept].tobytes(), np.compress(kept, circuit.operands, axis=0).tobytes()
    return Circuit._unchecked(circuit.qubits, circuit.ancillas, codes, operands, circuit.signature)


def needs_proof(spec: object) -> TypeGuard[Circuit]:
    """A circuit stands for an operator only if its claims hold and its ancillas return to 0, whatever its outcomes."""
    return isinstance(spec, Circuit) and bool(spec.ancillas or spec.measurements or has_claims(spec))


def claims_of(circuit: Circuit, subject: str) -> str:
    """As in "assuming ..."."""
    claims = ["returns its ancillas to 0"] * bool(circuit.ancillas)
    claims += ["has 0 on each wire that it resets or frees"] * has_claims(circuit)
    claims += ["corrects each erasure"] * bool(circuit.measurements)
    return f"that {subject} {' and '.join(filter(None, [', '.join(claims[:-1]), claims[-1]]))}"


def refusal(subject: str, error: VerificationError | InputError) -> InputError:
    """For a circuit whose claims are refuted."""
    if isinstance(error, VerificationError):
        reason = str(error).replace("they differ on", "it fails on", 1)
        error = InputError(
            f"{subject} is no operator on its data qubits: {reason}. Uncompute its ancillas, or declare them as data"
        )
    return InputError(f"{error}. If such inputs never occur, say so with --zero or --assume-valid")


def kind_of(reading: Reading) -> str:
    """As in "this input is read as ..."."""
    return "a word" if isinstance(reading.operator, Word) else describe_spec(reading.operator)


def _notes(reading: Reading, settings: Settings) -> Iterator[str]:
    constants, garbage = len(reading.declared.constants), len(reading.declared.garbage)
    wires = [count(constants, "constant wire")] * bool(constants) + [count(garbage, "garbage wire")] * bool(garbage)
    if not wires:
        yield from ["--declared changes nothing: the input declares no constant and no garbage"] * settings.declared
    elif isinstance(reading.operator, Circuit) and not settings.declared:
        yield f"took the declared {' and '.join(wires)} as data, whose every value counts. --declared may save Toffolis"
    elif isinstance(reading.operator, Circuit):
        yield f"took {' and '.join(wires)}, as declared"
    else:
        yield f"took the declared {' and '.join(wires)} as data, since the circuit has phase gates"


def _check_none_given(reading: Reading, settings: Settings) -> None:
    if not settings.zero and not settings.garbage:
        return
    advice = "A table can leave inputs free with null or --as value, and a matrix by having only its leading columns"
    if reading.wired and isinstance(reading.operator, Matrix):
        advice = "A circuit with phase gates is read as its matrix"
    option = "--zero" if settings.zero else "--garbage"
    raise InputError(f"{option} is for a circuit, and this input is read as {kind_of(reading)}. {advice}")

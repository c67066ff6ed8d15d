"""The inverse of a circuit that measures or has classical control, with its proof."""

from thsynth._deciders import check
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, VerificationError
from thsynth._values.signature import Signature
from thsynth.toolkit.classical import inverse


def proved_inverse(circuit: Circuit) -> Circuit:
    if (backwards := inverse(circuit)) is None:
        raise InputError(
            "this circuit has no inverse that can be built: a measurement must be an erasure, with Z and CZ as its "
            "corrections, and a bit that steers other gates must not change"
        )
    identity = Circuit(circuit.qubits, signature=Signature((), circuit.signature.constants, (), circuit.signature.bits))
    try:
        check(identity, circuit.then(backwards))
    except VerificationError as error:
        raise InputError(
            f"this circuit has no inverse, as its erasures and ancillas are not right on every input: with it run "
            f"forwards and backwards, and the identity, {error}"
        ) from None
    return backwards

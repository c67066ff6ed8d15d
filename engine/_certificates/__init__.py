"""Writes certificates, and prints their checker. Nothing here is trusted. See docs/certificates.md."""

from typing import TYPE_CHECKING, NamedTuple

from thsynth._values.errors import InputError
from thsynth._values.spec import Spec

if TYPE_CHECKING:
    from thsynth._proof.steps import Step
    from thsynth._proof.witness import Witness

_FORMATS = ("qasm2", "kmx")


class Proof(NamedTuple):
    """What is kept of a search, to write a certificate from."""

    given: Spec
    """A circuit has its claims here."""
    steps: "tuple[Step, ...]" = ()
    is_assumed: bool = False
    is_little_endian: bool = False
    witness: "Witness | None" = None


def check_format(format: str) -> None:
    if format not in _FORMATS:
        raise InputError(f"a certificate is for a circuit in {' or '.join(_FORMATS)}: its checker cannot read {format}")

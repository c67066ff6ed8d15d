"""What the user's --as means to a reader. The engine refuses an --as or --outputs that the reading does not fit."""

from typing import Literal

from thsynth import Function, Network, Reading, Signature, Source

Use = Literal["xor", "value", "phase"]

_USES: dict[str | None, Use] = {"xor": "xor", "value": "value", "phase": "phase"}


def wants_function(source: Source) -> bool:
    return source.use in _USES


def use_of(source: Source) -> Use:
    return _USES.get(source.use, "xor")


def highest_bit(name: str) -> str:
    """A reader does not know the qubit order, so the note covers both."""
    return f"{name} is the highest input bit: q[0], or the last input wire if the qubit order is little"


def reading_of(
    network: Network, source: Source, kind: str, first_input: str, *notes: str, names: Signature | None = None
) -> Reading:
    function = Function.from_network(network, use_of(source), names)
    return Reading(function, notes=[f"read {kind}", highest_bit(first_input), *notes])

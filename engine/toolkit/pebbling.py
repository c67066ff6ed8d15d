"""Build a lean circuit from a network, within a number of ancillas. docs/rebuilding.md gives the methods.

With measurement and enough ancillas, each AND costs one Toffoli. Each ancilla fewer then costs about one more.

>>> from thsynth.toolkit.graph import NetworkBuilder
>>> builder = NetworkBuilder(8)
>>> network = builder.network([builder.all_of(builder.inputs)])
>>> [oracle(network, "xor", ancillas=6, measure=measure).toffolis for measure in (True, False)]
[7, 13]
"""

import math
from collections.abc import Callable

from thsynth import limits
from thsynth._host.strategy import Context
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.function import Function, Use
from thsynth._values.network import Network
from thsynth._values.signature import Signature, as_signature
from thsynth.toolkit._pebbling import plan, planned
from thsynth.toolkit._pebbling.choosing import Choice
from thsynth.toolkit._pebbling.unlimited import Unlimited
from thsynth.toolkit._pebbling.wiring import erasure, sign_gates

__all__ = ["erasure", "in_place", "oracle", "shallow_oracles", "sign_gates", "toffolis"]


def oracle(
    network: Network,
    use: Use,
    context: Context | None = None,
    *,
    ancillas: int = limits.MAX_WIRES,
    measure: bool = False,
    most: float = math.inf,
) -> Circuit | None:
    """The circuit of `Function.from_network(network, use)`, or None if none is found with at most `most` Toffolis."""
    room = min(ancillas, limits.MAX_WIRES - Function.from_network(network, use).qubits)
    choice = Choice(room, measure, most, lambda _: True, context or Unlimited())
    choice.oracle(network, use)
    return choice.best


def in_place(
    network: Network,
    signature: Signature | None = None,
    context: Context | None = None,
    *,
    ancillas: int = limits.MAX_WIRES,
    measure: bool = False,
    most: float = math.inf,
    prefer: Callable[[Circuit], bool] = lambda _: True,
    look_up: Callable[[Function, int], Circuit | None] | None = None,
) -> Circuit | None:
    """A circuit that turns input i into output i on wire i, with the last output as its sign, as `lift` gives them.

    It relies on the signature's constants, and ignores the outputs of its garbage. It is None if no order is found in
    which to erase the rest. Circuits that `prefer` accepts come before all others.

    If the network adds a function of up to 16 wires to the others, and the ancillas are too few for its ANDs, `look_up`
    is asked for an oracle of that function with so many ancillas.
    """
    if network.output_count != network.inputs + 1:
        raise InputError(
            f"a network in place has an output for each of its {network.inputs:,} inputs and one for the sign, "
            f"not {network.output_count:,} outputs"
        )
    room = min(ancillas, limits.MAX_WIRES - network.inputs)
    choice = Choice(room, measure, most, prefer, context or Unlimited(), look_up)
    choice.in_place(network, as_signature(signature, network.inputs))
    return choice.best


def shallow_oracles(
    network: Network,
    use: Use,
    context: Context | None = None,
    *,
    ancillas: int = limits.MAX_WIRES,
    measure: bool = False,
) -> list[Circuit]:
    """Circuits with the ANDs of each depth side by side, as far as the ancillas go. The time is quadratic."""
    return list(planned.shallow_circuits(network, use, measure, ancillas, context or Unlimited()))


def toffolis(network: Network, use: Use, context: Context | None = None, *, measure: bool = False) -> int:
    """What the oracle of a small network costs with enough ancillas, found without building it."""
    return plan.toffolis(network, use, measure, context or Unlimited())

"""Hold a traced network against the function itself, and find an input on which a result does not fit."""

import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from thsynth._deciders import check
from thsynth._search.clock import Clock, OutOfTime
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError, UndecidedError, VerificationError
from thsynth._values.function import Function
from thsynth._values.integers import as_index
from thsynth._values.network import Network

_SAMPLES = 64
_PROOF_SECONDS = 20.0
_REMEDY = "Mask it with & or %, or declare more bits in outputs"


def as_results(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, tuple | list) else (value,)


@attrs.frozen
class Original:
    """The user's function, on plain integers. A case is all its arguments in one integer, the first highest."""

    function: Callable[..., Any]
    inputs: Sequence[int]
    outputs: Sequence[int]

    def check_samples(self, network: Network) -> None:
        cases = list(self._samples())
        computed = network.evaluate(_transposed(cases, network.inputs), (1 << len(cases)) - 1)
        for case, joined in zip(cases, _transposed(computed, len(cases)), strict=True):
            expected, found = self._run(case), _split(joined, self.outputs)
            if expected != found:
                raise InputError(
                    f"{self._call(case)} is {_shown(expected)}, but its trace gives {_shown(found)}. A traced function "
                    "must depend on its arguments alone, treat them as it treats an int, and not wrap as NumPy does"
                )

    def check_never(self, fault: Network) -> None:
        """`fault` is 1 where the function raises an error or a result does not fit."""
        try:
            check(Function.from_network(fault, "phase"), Circuit(fault.inputs, []), Clock(_PROOF_SECONDS).poll)
        except VerificationError as error:
            self._run(error.state)
            raise InputError(f"the trace of {self._call(error.state)} leaves its range. {_REMEDY}") from None
        except (UndecidedError, OutOfTime):
            raise UndecidedError(
                "it could not be proved that each result fits its bits, each index its table, and that no shift is "
                "negative. Mask them with & or %"
            ) from None

    def _run(self, case: int) -> list[int]:
        try:
            value = self.function(*_split(case, self.inputs))
        except (ArithmeticError, LookupError, ValueError) as error:
            raise InputError(f"{self._call(case)} fails: {error}") from error
        results = [as_index(result, f"a result of {self._call(case)}") for result in as_results(value)]
        for number, (result, width) in enumerate(zip(results, self.outputs, strict=False)):
            if result >> width:
                which = f"result {number} of " * (len(results) > 1)
                fault = "is negative" if result < 0 else f"needs {result.bit_length():,} bits and has {width:,}"
                raise InputError(f"{which}{self._call(case)} is {_shown([result])}, which {fault}. {_REMEDY}")
        return results

    def _samples(self) -> Iterator[int]:
        """Sparse and dense arguments reach the long carries that uniform ones miss."""
        source = random.Random(0)

        def argument(width: int) -> str:
            a, b, c = (source.getrandbits(width) for _ in range(3))
            return f"{source.choice([a, b, c, a & b & c, a | b | c, 0, 1, (1 << width) - 1]):0{width}b}"

        yield from (0, (1 << sum(self.inputs)) - 1)
        yield from (int("".join(map(argument, self.inputs)), 2) for _ in range(_SAMPLES - 2))

    def _call(self, case: int) -> str:
        name = getattr(self.function, "__name__", "f")
        return f"{name if name.isidentifier() else 'f'}({_shown(_split(case, self.inputs))})"


def _split(joined: int, widths: Sequence[int]) -> list[int]:
    left = sum(widths)
    return [joined >> (left := left - width) & (1 << width) - 1 for width in widths]


def _transposed(rows: Sequence[int], width: int) -> list[int]:
    return [int("".join(column), 2) for column in zip(*(f"{row:0{width}b}" for row in rows), strict=True)]


def _shown(values: Sequence[int]) -> str:
    return ", ".join(str(value) if value.bit_length() <= 16 else hex(value) for value in values)

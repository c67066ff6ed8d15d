"""The job: a Python function goes in, and a Function comes out."""

import inspect
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from thsynth._search.settings import at_least, check_choice
from thsynth._tracing.checking import Original, as_results
from thsynth._tracing.compiling import Compiler
from thsynth._tracing.program import Program
from thsynth._tracing.traced import Traced, as_traced
from thsynth._values.errors import InputError
from thsynth._values.function import Function, Use
from thsynth._values.signature import Signature
from thsynth.toolkit.graph import NetworkBuilder


def trace(
    f: Callable[..., Any], inputs: Iterable[int], outputs: Iterable[int] | None = None, use: Use = "xor"
) -> Function:
    """What `f` computes on unsigned integers of these widths, as a network. Its arithmetic is Python's own.

    `f` returns one value or a tuple, and `outputs` defaults to the bits that each may need. The wires are the
    arguments and then the results, each with its highest bit first.

    >>> adder = trace(lambda a, b: a + b, [32, 32])
    >>> adder, adder.network.and_count
    (<Function from 64 to 33 bits, as xor>, 32)
    """
    check_choice("use", use, ("xor", "value", "phase"))
    inputs = _as_widths(inputs, "inputs")
    outputs = None if outputs is None else _as_widths(outputs, "outputs")
    names, builder, program = _argument_names(f, len(inputs)), NetworkBuilder(sum(inputs)), Program()
    value = f(*(Traced(program, program.record("input", parameter=wires)) for wires in _ranges(inputs)))
    if value is None or not (results := as_results(value)):
        raise InputError("the function returned nothing. It must return an integer, or a tuple of them")
    if outputs and len(outputs) != len(results):
        raise InputError(f"outputs has a width for each result, so {len(results):,}, not {len(outputs):,}")
    compiler = Compiler(program, builder)
    numbers = compiler.compile([as_traced(program, result).place for result in results])
    outputs = outputs or [max(1, len(number.digits)) for number in numbers]
    roots, faults = list[int](), compiler.faults
    for number, width in zip(numbers, outputs, strict=True):
        roots += reversed(number.lowest(width))
        faults += [*number.digits[width:], number.sign]
    network, original = builder.network(roots), Original(f, inputs, outputs)
    original.check_samples(network)
    if fault := builder.any_of(faults):
        original.check_never(builder.network([fault]))
    if use == "phase":
        return Function.from_network(network, use, _registers(names, inputs))
    names += ["result"] if len(outputs) == 1 else [f"result_{number}" for number in range(len(outputs))]
    return Function.from_network(network, use, _registers(names, inputs + outputs))


def _as_widths(widths: Iterable[int], what: str) -> list[int]:
    if not isinstance(widths, Iterable) or not (widths := list(widths)):
        raise InputError(f"{what} is a list of widths in bits, such as [32, 32], not {widths!r:.40}")
    return [at_least(1, width, f"a width in {what}") for width in widths]


def _ranges(widths: Sequence[int]) -> list[range]:
    return list(itertools.starmap(range, itertools.pairwise([0, *itertools.accumulate(widths)])))


def _argument_names(f: Callable[..., Any], count: int) -> list[str]:
    """The arguments that `*key` collects are key_0, key_1 and so on."""
    if not callable(f):
        raise InputError(f"expected a function to trace, not {f!r:.40}")
    try:
        bound = inspect.signature(f).bind(*range(count)).arguments
    except ValueError:  # Some built-in functions have no signature.
        bound = {"x": tuple(range(count))}
    except TypeError as error:
        raise InputError(f"inputs has a width for each argument, and {count:,} do not fit: {error}") from None
    names: list[str] = []
    for name, value in bound.items():
        names += [f"{name}_{number}" for number in range(len(value))] if isinstance(value, tuple) else [name]
    return names


def _registers(names: Sequence[str], widths: Sequence[int]) -> Signature:
    registers: dict[str, range] = {}
    for name, wires in zip(names, _ranges(widths), strict=True):
        spellings = (name + "_" * marks for marks in itertools.count())
        registers[next(free for free in spellings if free not in registers)] = wires
    return Signature(registers)

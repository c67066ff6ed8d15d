"""SymPy's Boolean expressions."""

import functools
from typing import Any

from thsynth import InputError, Reading, Source
from thsynth.plugins.readers._functions.formulas import OPERATIONS, formula_reading, natural_order
from thsynth.plugins.readers._lines import quoted
from thsynth.toolkit.graph import NetworkBuilder

_CONSTANTS = {"BooleanFalse": 0, "BooleanTrue": 1}


def convert(value: Any, terms: Source) -> Reading | None:
    """An expression, or a list with one for each output. Matrices and numbers are left to another reader."""
    expressions = value if isinstance(value, list | tuple) else [value]
    if any(getattr(each, "is_Matrix", False) or not hasattr(each, "free_symbols") for each in expressions):
        return None
    symbols = {symbol for expression in expressions for symbol in expression.free_symbols}
    if not (variables := sorted(symbols, key=lambda symbol: natural_order(str(symbol)))):
        return None
    graph = NetworkBuilder(len(variables))
    signals = dict(zip(variables, graph.inputs, strict=True))

    @functools.cache
    def literal(expression: Any) -> int:
        terms.poll()
        if (kind := type(expression).__name__) in OPERATIONS:
            return OPERATIONS[kind][1](graph, tuple(map(literal, expression.args)))
        if (known := signals.get(expression, _CONSTANTS.get(kind))) is None:
            raise InputError(
                f"{quoted(str(expression))} is no Boolean formula. Join symbols by ~, &, ^ and |, "
                "or for arithmetic on integers use thsynth.trace"
            )
        return known

    return formula_reading(graph.network(list(map(literal, expressions))), terms, list(map(str, variables)))

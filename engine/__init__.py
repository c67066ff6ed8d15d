"""Exact synthesis of Toffoli-Hadamard circuits.

The public interface is what this module, `thsynth.algebra`, `thsynth.limits`, `thsynth.testing`, `thsynth.rewrites`
and the modules of `thsynth.toolkit` and `thsynth.plugins` list in `__all__`. Anything with a leading underscore in its
path may change.
"""

import importlib

TYPE_CHECKING = False  # Importing it from typing would take longer than all the rest.

# Names load on first use, so that the command can take charge of Ctrl-C before the slow imports.
_HOMES = {
    "_batch": "batch",
    "_host.backend": "Backend",
    "_host.hooks": "hookimpl",
    "_host.reader": "Reader Reading Source",
    "_host.registry": "register unregister",
    "_host.rewrite": "Rewrite RewriteContext",
    "_host.strategy": "Context Cost Problem Strategy",
    "_jobs.checking": "verify",
    "_jobs.comparison": "Comparison compare",
    "_jobs.emitting": "emit",
    "_jobs.inspection": "Inspection inspect lower_bound",
    "_jobs.reading": "read",
    "_jobs.result": "Result",
    "_jobs.synthesis": "front synthesize",
    "_jobs.words": "factor rewrite",
    "_search.runner": "Outcome",
    "_tracing.traced": "lookup where",
    "_tracing.tracing": "trace",
    "_values.circuit": "Circuit",
    "_values.errors": "InputError LimitError NoResultError PluginError ThsynthError UndecidedError VerificationError",
    "_values.function": "Function",
    "_values.gate": "Gate",
    "_values.isometry": "Isometry",
    "_values.matrix": "Matrix",
    "_values.network": "Network",
    "_values.other_gate": "OtherGate",
    "_values.permutation": "Permutation",
    "_values.rule": "Rule",
    "_values.signature": "Signature",
    "_values.spec": "Spec",
    "_values.word": "Letter Word",
    "_words.lowering": "lower",
}

if TYPE_CHECKING:  # To a type checker, "as" marks a name as public.
    # isort: off
    from thsynth._batch import batch as batch
    from thsynth._host.backend import Backend as Backend
    from thsynth._host.hooks import hookimpl as hookimpl
    from thsynth._host.reader import Reader as Reader, Reading as Reading, Source as Source
    from thsynth._host.registry import register as register, unregister as unregister
    from thsynth._host.rewrite import Rewrite as Rewrite, RewriteContext as RewriteContext
    from thsynth._host.strategy import Context as Context, Cost as Cost, Problem as Problem, Strategy as Strategy
    from thsynth._jobs.checking import verify as verify
    from thsynth._jobs.comparison import Comparison as Comparison, compare as compare
    from thsynth._jobs.emitting import emit as emit
    from thsynth._jobs.inspection import Inspection as Inspection, inspect as inspect, lower_bound as lower_bound
    from thsynth._jobs.reading import read as read
    from thsynth._jobs.result import Result as Result
    from thsynth._jobs.synthesis import front as front, synthesize as synthesize
    from thsynth._jobs.words import factor as factor, rewrite as rewrite
    from thsynth._search.runner import Outcome as Outcome
    from thsynth._tracing.traced import lookup as lookup, where as where
    from thsynth._tracing.tracing import trace as trace
    from thsynth._values.circuit import Circuit as Circuit
    from thsynth._values.errors import (
        InputError as InputError,
        LimitError as LimitError,
        NoResultError as NoResultError,
        PluginError as PluginError,
        ThsynthError as ThsynthError,
        UndecidedError as UndecidedError,
        VerificationError as VerificationError,
    )
    from thsynth._values.function import Function as Function
    from thsynth._values.gate import Gate as Gate
    from thsynth._values.isometry import Isometry as Isometry
    from thsynth._values.matrix import Matrix as Matrix
    from thsynth._values.network import Network as Network
    from thsynth._values.other_gate import OtherGate as OtherGate
    from thsynth._values.permutation import Permutation as Permutation
    from thsynth._values.rule import Rule as Rule
    from thsynth._values.signature import Signature as Signature
    from thsynth._values.spec import Spec as Spec
    from thsynth._values.word import Letter as Letter, Word as Word
    from thsynth._words.lowering import lower as lower
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names.split())

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

"""Exact synthesis of Toffoli-Hadamard circuits.

The public interface is what this module, `thsynth.testing`, `thsynth.rewrites` and the modules of
`thsynth.plugins` list in `__all__`. Anything with a leading underscore in its path may change.
"""

from thsynth._algebra.bound import lower_bound
from thsynth._algebra.lowering import lower
from thsynth._batch import batch
from thsynth._host.backend import Backend
from thsynth._host.hooks import hookimpl
from thsynth._host.reader import Reader, Reading, Source
from thsynth._host.registry import register, unregister
from thsynth._host.rewrite import Rewrite, RewriteContext
from thsynth._host.strategy import Context, Cost, Problem, Strategy
from thsynth._pipeline.checking import verify
from thsynth._pipeline.comparison import Comparison, compare
from thsynth._pipeline.contest import Outcome
from thsynth._pipeline.emitting import emit
from thsynth._pipeline.inspection import Inspection, inspect
from thsynth._pipeline.reading import read
from thsynth._pipeline.result import Result
from thsynth._pipeline.synthesis import synthesize
from thsynth._pipeline.words import factor, rewrite
from thsynth._values.circuit import Circuit, Gate
from thsynth._values.errors import InputError, LimitError, NoResultError, PluginError, ThsynthError, VerificationError
from thsynth._values.matrix import Matrix
from thsynth._values.word import Letter, Word

__all__ = [
    "Backend",
    "Circuit",
    "Comparison",
    "Context",
    "Cost",
    "Gate",
    "InputError",
    "Inspection",
    "Letter",
    "LimitError",
    "Matrix",
    "NoResultError",
    "Outcome",
    "PluginError",
    "Problem",
    "Reader",
    "Reading",
    "Result",
    "Rewrite",
    "RewriteContext",
    "Source",
    "Strategy",
    "ThsynthError",
    "VerificationError",
    "Word",
    "batch",
    "compare",
    "emit",
    "factor",
    "hookimpl",
    "inspect",
    "lower",
    "lower_bound",
    "read",
    "register",
    "rewrite",
    "synthesize",
    "unregister",
    "verify",
]

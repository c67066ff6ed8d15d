"""What the strategies that search for circuits have in common.

>>> class Idle(CircuitStrategy):
...     name, options = "idle", {"effort": 1.0}
...
...     def run(self, problem, context):
...         return []
>>> import thsynth
>>> Idle().decline(Problem(thsynth.Matrix([[1]]), wants_word=True))
'it gives circuits, not words'
"""

import math
from collections.abc import Mapping
from typing import Any

from thsynth._host.strategy import Problem, Strategy
from thsynth._values.errors import InputError

__all__ = ["CircuitStrategy"]


class CircuitStrategy(Strategy):
    """It declines where a word is wanted, and those of its options that are numbers are amounts."""

    def check_options(self, options: Mapping[str, Any]) -> None:
        for key, default in self.options.items():
            if isinstance(default, int | float) and not 0 <= options.get(key, default) < math.inf:
                raise InputError(
                    f"{self.name}.{key} must be 0 or more, and finite, not {options[key]}. The default is {default}"
                )

    def decline(self, problem: Problem) -> str | None:
        return "it gives circuits, not words" if problem.wants_word else None

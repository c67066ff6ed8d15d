"""Result: a verified circuit and how it was found."""

from typing import Any

import attrs

from thsynth._pipeline.contest import Outcome
from thsynth._pipeline.emitting import DEFAULT_FORMAT, emit
from thsynth._values.circuit import Circuit
from thsynth._values.wording import count


@attrs.frozen(kw_only=True, repr=False)
class Result:
    """What `synthesize` returns. The circuit has been checked exactly against the input."""

    circuit: Circuit
    strategy: str
    """The name of the strategy that won, or "input"."""
    lower_bound: int
    """No circuit without clean ancillas has fewer Toffolis."""
    notes: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    seconds: float
    timed_out: bool
    """Whether the time limit cut any search short."""

    @property
    def toffolis(self) -> int:
        return self.circuit.toffolis

    @property
    def minimal(self) -> bool:
        """True if the circuit has no Toffoli, or has no ancilla and meets the lower bound."""
        return not self.toffolis or (not self.circuit.ancillas and self.toffolis == self.lower_bound)

    def emit(self, format: str = DEFAULT_FORMAT) -> str:
        return emit(self.circuit, format)

    def report(self) -> dict[str, Any]:
        """Everything but the gates, ready for `json.dump`."""
        return {
            "strategy": self.strategy,
            "qubits": self.circuit.qubits,
            "ancillas": self.circuit.ancillas,
            "toffolis": self.toffolis,
            "gates": self.circuit.counts(),
            "depth": self.circuit.depth,
            "lower_bound": self.lower_bound,
            "minimal": self.minimal,
            "verified": True,
            "seconds": self.seconds,
            "timed_out": self.timed_out,
            "notes": list(self.notes),
            "strategies": [attrs.asdict(outcome) for outcome in self.outcomes],
        }

    def __str__(self) -> str:
        parts = [
            f"{count(self.toffolis, 'Toffoli')} ({self._standing()})",
            count(len(self.circuit), "gate"),
            count(self.circuit.ancillas, "ancilla"),
            f"strategy {self.strategy}",
            "verified",
        ]
        return ", ".join(parts) + ("; the time limit cut the search short" if self.timed_out else "")

    def __repr__(self) -> str:
        return f"<Result: {self}>"

    def _repr_svg_(self) -> str | None:
        return self.circuit._repr_svg_()

    def _standing(self) -> str:
        if self.minimal:
            return "minimal"
        gap = self.toffolis - self.lower_bound
        if not self.circuit.ancillas:
            return f"{gap:,} above the lower bound of {self.lower_bound:,}"
        place = f"{abs(gap):,} {'above' if gap > 0 else 'below'}" if gap else "at"
        return f"{place} the bound of {self.lower_bound:,} for circuits without ancillas"

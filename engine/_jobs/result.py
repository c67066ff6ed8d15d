"""Result: a verified circuit and how it was found."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import attrs

from thsynth._certificates import Proof, check_format
from thsynth._host.formats import DEFAULT_FORMAT, choose_backend
from thsynth._jobs.emitting import check_held, text_of
from thsynth._jobs.signs import negated
from thsynth._search.runner import Outcome
from thsynth._values.circuit import Circuit
from thsynth._values.errors import InputError
from thsynth._values.other_gate import OtherGate
from thsynth._values.wording import count


@attrs.frozen(kw_only=True, repr=False)
class Result:
    """What `synthesize` returns. The circuit has been checked exactly against the input."""

    circuit: Circuit
    strategy: str
    """The name of the strategy that won, or "input"."""
    lower_bound: int
    """No circuit without clean ancillas or measurement has fewer Toffolis. It is 0 where no bound is known."""
    general_lower_bound: int = 0
    """No circuit has fewer Toffolis, even with clean ancillas and measurement. It is 0 where no bound is known."""
    notes: tuple[str, ...]
    outcomes: tuple[Outcome, ...]
    seconds: float
    timed_out: bool
    """Whether the time limit cut any search short."""
    input: Circuit | None = None
    """The circuit that was given, if one was."""
    measure: bool = False
    """Whether measurement was allowed."""
    sqrt2_exponent: int | None = None
    """That of the operator's matrix or columns, where they were computed."""
    assumes: tuple[str, ...] = ()
    """What the proof takes for granted about the input. The circuit is right only where these hold."""
    trusted: tuple[str, ...] = ()
    """The deciders whose verdict the proof rests on, beyond the checker of steps."""
    format: str | None = None
    """The format that the search kept to."""
    registers: bool = False
    """Whether `emit` writes the input's register names."""
    others: tuple[OtherGate, ...] = ()
    """The gates that were kept. They stand among those of `circuit`, and no count includes them."""
    _has_wrong_sign: Callable[[], bool] | None = attrs.field(default=None, eq=False)
    """Set where a measurement has left the sign open."""
    _proof: Proof | None = attrs.field(default=None, eq=False)

    @property
    def toffolis(self) -> int:
        return self.circuit.toffolis

    @property
    def toffoli_depth(self) -> int:
        return self.circuit.toffoli_depth

    @property
    def volume(self) -> int:
        """Toffolis times all wires."""
        return self.toffolis * self.circuit.width

    @property
    def t_count(self) -> int:
        """7 T gates for each Toffoli, or 4 where measurement is allowed, with one more ancilla."""
        return self.toffolis * (4 if self.measure else 7)

    @property
    def minimal(self) -> bool:
        """True if the circuit meets the general lower bound, or has no ancilla or measurement and meets the other."""
        return self.toffolis == self.general_lower_bound or (self._is_bounded and self.toffolis == self.lower_bound)

    def emit(self, format: str = DEFAULT_FORMAT) -> str:
        backend = choose_backend(format, measure=bool(self.circuit.measurements))
        if backend.name != self.format:
            check_held(backend, self.circuit)
        circuit = self._signed() if backend.component.exact_sign else self.circuit
        return text_of(backend, circuit, self.registers, self.measure, self.others)

    def certificate(self, format: str = DEFAULT_FORMAT) -> str:
        """The proof that `emit(format)` is right, for the stand-alone checker. NoResultError says if there is none."""
        from thsynth._certificates.writing import certificate_text

        backend = choose_backend(format)
        check_format(backend.name)
        if self._proof is None:
            raise InputError("this result has kept no proof. Ask for it with certificate=True")
        return certificate_text(self._proof, self.emit(format), backend.component.exact_sign)

    def report(self) -> dict[str, Any]:
        """Everything but the gates, ready for `json.dump`."""
        given = self.input
        return {
            "strategy": self.strategy,
            "qubits": self.circuit.qubits,
            "ancillas": self.circuit.ancillas,
            "toffolis": self.toffolis,
            "gates": self.circuit.counts(),
            "other_gates": dict(self._other_counts),
            "depth": self.circuit.depth,
            "toffoli_depth": self.toffoli_depth,
            "t_count": self.t_count,
            "measurements": self.circuit.measurements,
            "input_toffolis": None if given is None else given.toffolis,
            "input_gates": None if given is None else len(given),
            "input_toffoli_depth": None if given is None else given.toffoli_depth,
            "sqrt2_exponent": self.sqrt2_exponent,
            "lower_bound": self.lower_bound,
            "general_lower_bound": self.general_lower_bound,
            "minimal": self.minimal,
            "verified": True,
            "assumes": list(self.assumes),
            "trusted": list(self.trusted),
            "seconds": self.seconds,
            "timed_out": self.timed_out,
            "notes": list(self.notes),
            "strategies": [attrs.asdict(outcome) for outcome in self.outcomes],
        }

    def __str__(self) -> str:
        circuit, given = self.circuit, self.input
        was = [""] * 3 if given is None else [f"{n:,} -> " for n in (given.toffolis, len(given), given.toffoli_depth)]
        parts = [
            f"{was[0]}{count(self.toffolis, 'Toffoli')}{self._standing()}",
            f"{was[1]}{count(len(circuit), 'gate')}",
            *[f"{count(self._other_counts.total(), 'other gate')} kept"] * bool(self.others),
            count(circuit.ancillas, "ancilla"),
            *[count(circuit.measurements, "measurement")] * self.measure,
            f"Toffoli depth {was[2]}{self.toffoli_depth:,}",
            f"T count {self.t_count:,}",
            f"strategy {self.strategy}",
            "verified",
            *[f"assuming {' and '.join(self.assumes)}"] * bool(self.assumes),
        ]
        return ", ".join(parts) + ("; the time limit cut the search short" if self.timed_out else "")

    def __repr__(self) -> str:
        return f"<Result: {self}>"

    def _repr_svg_(self) -> str | None:
        return None if self.others else self.circuit._repr_svg_()

    @property
    def _other_counts(self) -> Counter[str]:
        return Counter(other.name for other in self.others if other.wires)

    def _signed(self) -> Circuit:
        """The circuit, with the input's sign when every outcome is 0. It must be classical."""
        return negated(self.circuit) if self._has_wrong_sign and self._has_wrong_sign() else self.circuit

    @property
    def _is_bounded(self) -> bool:
        return not self.circuit.ancillas and not self.circuit.measurements

    def _standing(self) -> str:
        if self.minimal:
            return " (minimal)"
        if (general := self.general_lower_bound) and (general > self.lower_bound or not self._is_bounded):
            return f" ({self.toffolis - general:,} above the general lower bound of {general:,})"
        if not self.lower_bound:
            return ""
        gap = self.toffolis - self.lower_bound
        if self._is_bounded:
            return f" ({gap:,} above the lower bound of {self.lower_bound:,})"
        place = f"{abs(gap):,} {'above' if gap > 0 else 'below'}" if gap else "at"
        return f" ({place} the bound of {self.lower_bound:,} for circuits without ancillas)"

"""Contract: the terms on which one circuit may stand for another."""

from collections.abc import Callable

import attrs

Poll = Callable[[], None]
"""Called often during a long check. It raises when the time is up."""


@attrs.frozen(kw_only=True)
class Contract:
    """On every input for which the given circuit clears its ancillas, the result does the same as it, on these terms.

    Every outcome of a measurement has the chance 1/2. The defaults are the strongest terms.
    """

    constants: frozenset[tuple[int, int]] = frozenset()
    """Pairs of a data wire and the value at which it must start."""
    garbage: frozenset[int] = frozenset()
    """The data wires that may end with any value."""
    exact_sign: bool = True
    """If not, the two may differ by a sign that depends on the outcomes alone."""
    trusted: frozenset[str] = frozenset()
    """The deciders whose verdict was taken without steps."""
    needs_origin: bool = False
    """Whether the given circuit's erasures were taken to be corrected wherever it counts, as they are on its origin:
    the input with its constants and otherwise 0. If that input never occurs, they may all leave a sign."""

    def then(self, other: "Contract") -> "Contract":
        """The terms of two proofs in a row: the weaker of each."""
        return Contract(
            constants=self.constants | other.constants,
            garbage=self.garbage | other.garbage,
            exact_sign=self.exact_sign and other.exact_sign,
            trusted=self.trusted | other.trusted,
            needs_origin=self.needs_origin or other.needs_origin,
        )

    def meets(self, asked: "Contract") -> bool:
        """Whether it promises all that was asked. Which deciders it trusts is only reported.

        A spec's own origin does no harm, so that term is for whoever joins two proofs.
        """
        return attrs.evolve(asked.then(self), trusted=asked.trusted, needs_origin=asked.needs_origin) == asked

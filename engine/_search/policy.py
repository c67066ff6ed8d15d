"""How much work and time each part of a job gets. docs/scheduling.md gives the reasons.

Effort and ticks decide the result. The clock is only a ceiling, which most searches never meet.
"""

# Effort, as a share of a strategy's usual work.
QUICK = 0.1  # A piece with less gets constructions only.
SECOND_OPINION = 0.05  # for a search on another form of a spec that already has a good circuit
NARROWER = 0.25  # for each further search on fewer ancillas, which only fills a gap in the front
NEAR = 1.5  # times the lower bound: a circuit that is this good is hard to beat

# Sizes, in Toffolis or ANDs.
LARGE = 200  # Past this, where measurement is allowed, the other searches run only if they may still win.
LONG = 5_000  # Past this, the improvers come before the builders.
HUGE = 100_000  # Past this, where measurement is allowed, not even the passes run without it.
FAR_AHEAD = 1 / 3  # of the Toffolis without measurement: a lead that the improvers seldom make up
AHEAD_ON_PRODUCT = 0.5  # the same on a multiplier, where Karatsuba's method has saved a part already

# Ceilings, as shares of the time left.
STEP = 0.5  # for a step that others wait for: the matrix, the bound, a turn
MOST = 0.8  # for the builders before the improvers, and for a search before it should finish
UNITARY = 0.6  # for the search without measurement, where measurement is allowed
UNITARY_IF_LONG = 0.2
UNITARY_IF_BUILT = 0.9  # With no circuit given, building is the long part, and measurement adds little work.
RENEWING = 0.99  # An improver that brings the count below this share gets its ceiling anew.

PROOF_GRACE_SECONDS = 5.0  # past the limit
WRITING_SECONDS = 5e-5  # kept back for each gate of an input circuit


def backoff(failures: int) -> int:
    """After so many turns in a row without a gain, an improver's effort is divided by this, and its wait grows."""
    return 1 << max(0, failures - 1)

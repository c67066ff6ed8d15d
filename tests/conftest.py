import signal

import pytest
from hypothesis import settings

from thsynth.rewrites._ancillas import DropAncillas
from thsynth.rewrites._dead_gates import DropDeadGates

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")

# A background job inherits Ctrl-C ignored, and would pass that on to the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def _keeping_ancillas(monkeypatch):
    """For tests of how the engine ranks a circuit that wastes an ancilla."""
    for rewrite in (DropAncillas, DropDeadGates):
        monkeypatch.setattr(rewrite, "apply", lambda self, subject, context: subject)

"""A context for calling a strategy's methods directly."""

from thsynth import Context


class Patient(Context):
    """It has no rival, and its time is never up."""

    to_beat = None

    def poll(self, letters=0):
        pass

    def running_late(self):
        return False

    def progress(self, message):
        pass

    def solve(self, matrix, **settings):
        return None

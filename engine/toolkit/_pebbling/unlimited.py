"""The context of work that no job waits for."""

from thsynth._host.strategy import Context


class Unlimited(Context):
    to_beat = None

    def poll(self, letters: int = 0) -> None:
        pass

    def running_late(self) -> bool:
        return False

    def progress(self, message: str) -> None:
        pass

    def solve(self, matrix: object, **_: object) -> None:
        return None

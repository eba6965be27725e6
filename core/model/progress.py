"""How long work reports on itself and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from core.model.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """Call `report` or `check` several times a second: both raise `Cancelled` once `cancelled()` is true."""

    listener: Callable[[float, str], None] | None = None
    cancelled: Callable[[], bool] | None = None
    start: float = 0.0
    end: float = 1.0

    def check(self) -> None:
        if self.cancelled is not None and self.cancelled():
            raise Cancelled

    def report(self, share_done: float, doing: str) -> None:
        self.check()
        if self.listener is not None:
            self.listener(self._overall(share_done), doing)

    def part(self, start: float, end: float) -> "Progress":
        """For a step that takes this share of the work."""
        return replace(self, start=self._overall(start), end=self._overall(end))

    def muted(self) -> "Progress":
        """For an inner step that can be cancelled but has nothing to say."""
        return replace(self, listener=None)

    def _overall(self, share: float) -> float:
        return self.start + (self.end - self.start) * min(max(share, 0.0), 1.0)


SILENT = Progress()

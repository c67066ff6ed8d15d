"""Keeps the deadline during a pass over a long word or circuit."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from thsynth import RewriteContext

Item = TypeVar("Item")

_ITEMS_PER_POLL = 4096


def polling(items: Iterable[Item], context: RewriteContext) -> Iterator[Item]:
    for position, item in enumerate(items):
        if position % _ITEMS_PER_POLL == 0:
            context.poll()
        yield item

"""Schedules for few ancillas, in which slots are erased early and computed again.

A pebble can be put on a slot, or taken off, while all that the slot reads have pebbles. A *sink* is a product that
writes an output or a sign. It is played like a slot, once, and takes no pebble.
"""

from collections.abc import Iterator

from thsynth._host.strategy import Context
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.plan import Plan, SlotProduct
from thsynth.toolkit._pebbling.schedules import Batch, Schedule, by_last_read, writers_of

_VISIT_TICKS = 5
_VISITS = 60  # to each slot, for one group of sinks
_GROUPS = 8  # times that many, in all
_DEEPEST = 300


def pebbled(plan: Plan, ancillas: int, patience: float, context: Context) -> Schedule | None:
    """A schedule with at most so many ancillas, if one is found in about `patience` moves.

    No product of the plan may read an output.
    """
    game = _Game(plan, context)
    sinks = [SlotProduct(factors, t & ~plan.scratch) for factors, t in plan.products if t & ~plan.scratch or not t]
    if sum(max(0, (gf2.union(sink.factors) & plan.scratch).bit_count() - ancillas) for sink in sinks) > patience / 4:
        return None
    too_wide = [sink for sink in sorted(sinks, key=by_last_read) if not game.play_directly(sink, ancillas)]
    game.clear()
    waiting, deadline = [too_wide] if too_wide else [], context.spent + _GROUPS * game.allowance
    while waiting:
        if len(game.batches) > patience:
            return None
        if not game.play_by_cuts(group := waiting.pop(), ancillas):
            if not (parts := _halved(group, plan.scratch)) or context.spent > deadline:
                return None
            waiting += parts
    return Schedule(plan, game.batches)


def _halved(group: list[SlotProduct], scratch: int) -> list[list[SlotProduct]]:
    """The same products in two parts. A single product is linear in its longest factor."""
    if len(group) > 1:
        return [group[len(group) // 2 :], group[: len(group) // 2]]
    *others, longest = sorted(group[0].factors, key=lambda factor: (factor & scratch).bit_count())
    slots = list(gf2.bits_of(longest & scratch))
    half = gf2.union(1 << slot for slot in slots[: len(slots) // 2])
    return [[SlotProduct((*others, part), group[0].targets)] for part in (half, longest ^ half)] if half else []


class _Game:
    def __init__(self, plan: Plan, context: Context) -> None:
        self.batches: list[Batch] = []
        self._context, self._held = context, 0
        self._products = {
            slot: [SlotProduct(plan.products[position].factors, 1 << slot) for position in positions]
            for slot, positions in sorted(writers_of(plan).items())
            if slot > plan.qubits
        }
        self._slots = gf2.union(1 << slot for slot in self._products)
        self._reads = {slot: self._read_by(products) for slot, products in self._products.items()}
        self._widest = max((reads.bit_count() for reads in self._reads.values()), default=0)
        self._cones: dict[int, int] = {}
        for slot, reads in self._reads.items():
            self._cones[slot] = 1 << slot | self._cone(reads)
        self.allowance = _VISIT_TICKS * _VISITS * (100 + len(plan.products))
        self._deadline = 0

    def play_directly(self, sink: SlotProduct, pebbles: int) -> bool:
        """If all that it depends on fit at once. Other pebbles stay while there is room, for the next sink."""
        self._context.poll()
        cone = self._cone(self._read_by([sink]))
        if cone.bit_count() > pebbles:
            return False
        if (excess := (cone | self._held).bit_count() - pebbles) > 0:
            self._play(list(gf2.bits_of(self._held & ~cone))[::-1][:excess])
        self._play(list(gf2.bits_of(cone & ~self._held)))
        self.batches.append(Batch((sink,)))
        return True

    def clear(self) -> None:
        self._play(list(gf2.bits_of(self._held))[::-1])

    def play_by_cuts(self, sinks: list[SlotProduct], pebbles: int) -> bool:
        first = self._slots.bit_length()
        for number, sink in enumerate(sinks, first):
            self._products[number], self._reads[number] = [sink], self._read_by([sink])
            if self._reads[number].bit_count() > pebbles or self._widest >= pebbles:
                return False
        self._deadline = self._context.spent + self.allowance
        moves = self._moves((1 << len(sinks)) - 1 << first, 0, pebbles, 0)
        self._play(moves or [])
        return moves is not None

    def _play(self, moves: list[int]) -> None:
        for slot in moves:
            self.batches += [Batch((product,), bool(self._held >> slot & 1)) for product in self._products[slot]]
            self._held ^= 1 << slot & self._slots

    def _read_by(self, products: list[SlotProduct]) -> int:
        return gf2.union(factor for product in products for factor in product.factors) & self._slots

    def _pebbles(self, mask: int) -> int:
        return (mask & self._slots).bit_count()

    def _cone(self, slots: int) -> int:
        """These slots, and all that they depend on."""
        cone = 0
        while missing := slots & ~cone:
            cone |= self._cones[missing.bit_length() - 1]
        return cone

    def _moves(self, wanted: int, held: int, free: int, depth: int) -> list[int] | None:
        """Moves that add pebbles on `wanted` and nowhere else. This is Bennett's recursion, split at narrow cuts."""
        order = self._order(wanted, held)
        self._context.spend(_VISIT_TICKS * len(order))
        excess, room = len(order) - (wanted & ~self._slots).bit_count() - free, free - self._pebbles(wanted)
        if excess <= 0:
            return order + [slot for slot in reversed(order) if not wanted >> slot & 1]
        if depth > _DEEPEST or room <= 0:
            return None
        for earlier, cut in self._cuts(order, wanted, excess, room):
            if self._context.spent > self._deadline:
                return None
            early = earlier & wanted
            if (
                (rest := self._moves(wanted ^ early, held | cut, free - self._pebbles(cut), depth + 1))
                and (back := self._moves(cut ^ early, held | early, room, depth + 1)) is not None
                and (first := self._moves(cut, held, free, depth + 1))
            ):
                return first + rest + back[::-1]
        return None

    def _order(self, wanted: int, held: int) -> list[int]:
        """Depth first, with the larger cone first, which keeps the cuts of a tree narrow."""
        order, waiting = [], [(slot, False) for slot in reversed(list(gf2.bits_of(wanted)))]
        while waiting:
            slot, is_ready = waiting.pop()
            if is_ready:
                order.append(slot)
            elif not held >> slot & 1:
                held |= 1 << slot
                reads = sorted(gf2.bits_of(self._reads[slot] & ~held), key=lambda read: self._cones[read].bit_count())
                waiting += [(slot, True), *((read, False) for read in reads)]
        return order

    def _cuts(self, order: list[int], wanted: int, excess: int, room: int) -> Iterator[tuple[int, int]]:
        """Beginnings of the order, each with its members that are needed afterwards. The likeliest comes first."""
        earlier, later, cuts = gf2.union(1 << slot for slot in order), wanted, []
        total = self._pebbles(earlier)
        for slot in order[:0:-1]:
            earlier ^= 1 << slot
            later |= self._reads[slot]
            size, width = self._pebbles(earlier), self._pebbles(earlier & later)
            if width < size < total and width <= room:
                cuts.append((size, width, earlier, earlier & later))
        if not cuts:
            return
        choices = [min(cuts, key=lambda cut: (cut[1] + 1) / min(cut[0], total - cut[0]))]
        if fitting := [cut for cut in cuts if cut[0] <= room]:
            size, width, *_ = direct = min(fitting, key=lambda cut: (-min(cut[0] - cut[1], excess), cut[0]))
            in_reach = 2 * total * width <= room**2 or size - width >= excess
            choices.insert(0 if in_reach else 1, direct)
        for _, _, earlier, needed in dict.fromkeys(choices):
            yield earlier, needed

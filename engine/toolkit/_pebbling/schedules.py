"""Orders for the products of a plan, in which each is done once and erased once."""

from collections import Counter, defaultdict
from typing import NamedTuple

from thsynth._host.strategy import Context
from thsynth.algebra import gf2
from thsynth.toolkit._pebbling.plan import Plan, SlotProduct


class Batch(NamedTuple):
    """Products of which none reads what another writes."""

    products: tuple[SlotProduct, ...]
    erases: bool = False


class Schedule(NamedTuple):
    plan: Plan
    batches: list[Batch]
    may_measure: bool = True
    """Whether what is erased is always a whole ancilla."""

    def toffolis(self, measure: bool) -> int:
        is_free = measure and self.may_measure
        return sum(
            product.toffolis for products, erases in self.batches if not (erases and is_free) for product in products
        )

    def ancillas(self) -> int:
        writers: Counter[int] = Counter()
        most = 0
        for products, erases in self.batches:
            for slot in (slot for product in products for slot in gf2.bits_of(product.targets & self.plan.scratch)):
                writers[slot] += -1 if erases else 1
                if not writers[slot]:
                    del writers[slot]
            most = max(most, len(writers))
        return most

    def weight(self) -> int:
        """In rough proportion to the number of CX gates."""
        return sum(
            mask.bit_count()
            for products, _ in self.batches
            for product in products
            for mask in (*product[0], product[1])
        )


def writers_of(plan: Plan) -> dict[int, list[int]]:
    """For each slot, the positions of the products that write it."""
    writers = defaultdict(list)
    for position, product in enumerate(plan.products):
        for slot in gf2.bits_of(product.targets):
            writers[slot].append(position)
    return writers


def by_last_read(product: SlotProduct) -> int:
    return gf2.union(product.factors).bit_length()


def eager(plan: Plan, context: Context) -> Schedule:
    """Each slot is written when first needed, and erased when last needed, so that its wire can serve again."""
    products, scratch, writers = plan.products, plan.scratch, writers_of(plan)
    reads = [gf2.union(product.factors) for product in products]
    readers = Counter(slot for read in reads for slot in gf2.bits_of(read & scratch))
    in_use = [(product.targets & scratch).bit_count() for product in products]
    sinks = sorted((p for p in range(len(products)) if not in_use[p]), key=lambda p: by_last_read(products[p]))
    batches, done, written = [], set(), 0
    for sink in sinks:
        cone, waiting = set(), [sink]
        while waiting:
            context.spend(3)
            if (position := waiting.pop()) not in done:
                done.add(position)
                cone.add(position)
                waiting += [writer for slot in gf2.bits_of(reads[position] & ~written) for writer in writers[slot]]
                written |= reads[position]
        batches += [Batch((products[position],)) for position in sorted(cone)]
        finished = [position for position in cone if not products[position].targets & scratch]
        while finished:
            context.spend(5)
            for slot in gf2.bits_of(reads[finished.pop()] & scratch):
                readers[slot] -= 1
                for writer in () if readers[slot] else reversed(writers[slot]):
                    in_use[writer] -= 1
                    if not in_use[writer]:
                        batches.append(
                            Batch((SlotProduct(products[writer].factors, products[writer].targets & scratch),), True)
                        )
                        finished.append(writer)
    return Schedule(plan, batches)


def layered(plan: Plan, context: Context) -> Schedule:
    """Each product as early as it can be, beside the others of its depth, and then all of it backwards."""
    ready: dict[int, tuple[int, int]] = {}  # for each slot: after so many Toffolis, and then so many sums
    layers = defaultdict(list)
    for product in plan.products:
        context.spend(5)
        depth, sums = max((ready.get(slot, (0, 0)) for slot in gf2.bits_of(gf2.union(product.factors))), default=(0, 0))
        time = (depth + 1, 0) if product.toffolis else (depth, sums + 1)
        layers[time].append(product)
        for slot in gf2.bits_of(product.targets):
            ready[slot] = max(time, ready.get(slot, time))
    forward = [Batch(tuple(layers[time])) for time in sorted(layers)]
    backward = [
        tuple(SlotProduct(factors, targets & plan.scratch) for factors, targets in products if targets & plan.scratch)
        for products, _ in reversed(forward)
    ]
    return Schedule(plan, forward + [Batch(products, True) for products in backward if products])

"""Gates with many controls, from Toffolis and whatever spare wires there are."""

from collections.abc import Sequence

from thsynth._values.circuit import Circuit
from thsynth._values.errors import NoResultError
from thsynth._values.gate import Gate


def controlled_x(
    controls: Sequence[int],
    target: int,
    clean: Sequence[int] = (),
    borrowed: Sequence[int] = (),
    *,
    shallow: bool = False,
) -> list[Gate]:
    """X on `target` when all the controls are 1.

    One wire in `clean` is enough for c controls to cost 2c-3 Toffolis. More of them make a plain
    AND chain, which neighbouring gates can share. With none, a `borrowed` wire in any state serves.
    With `shallow` it is made of trees instead: two clean wires give logarithmic depth, at the same count.
    """
    if len(controls) <= 2:
        return [Gate.flip(*controls, target)]
    if clean:
        compute, pair = (_shallow_into_pair if shallow else and_into_pair)(controls, clean)
        return [*compute, Gate.flip(*pair, target), *reversed(compute)]
    if not borrowed:
        raise NoResultError(f"a gate with {len(controls)} controls on all the wires needs an ancilla")
    return _with_borrowed_wires(controls, target, borrowed)


def controlled_z(
    wires: Sequence[int], clean: Sequence[int] = (), borrowed: Sequence[int] = (), *, shallow: bool = False
) -> list[Gate]:
    """The sign -1 when all the wires are 1."""
    *controls, target = wires
    return [
        Gate.of("h", target),
        *controlled_x(controls, target, clean, borrowed, shallow=shallow),
        Gate.of("h", target),
    ]


def and_into_pair(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Gate], tuple[int, int]]:
    """Gates after which the AND of two wires is the AND of all the controls. Their reverse undoes them."""
    count = min(len(controls) - 2, len(clean))
    partials = [controls[0], *clean[:count]]
    chain = [Gate.flip(partials[index], controls[index + 1], clean[index]) for index in range(count)]
    if not chain:
        return [], (controls[0], controls[1])
    gates, wire = _and_into_spent(controls[count + 1 :], partials[-2], controls[count])
    return chain + gates, (partials[-1], wire)


def _shallow_into_pair(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Gate], tuple[int, int]]:
    """One tree suits many clean wires, and ever larger trees suit few."""
    ways = [_tree_into_pair(controls, clean)]
    if 1 < len(clean) < len(controls) - 2:
        ways.append(_trees_into_pair(controls, clean))
    return min(ways, key=lambda way: Circuit.of(1, way[0]).toffoli_depth)


def _trees_into_pair(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Gate], tuple[int, int]]:
    """Each tree works on the wires that the one before has spent, as in `_and_into_spent`, and spends twice as many.

    So there are few trees, and they overlap in time. The last clean wire serves to multiply their roots.
    """
    gates, roots, scratch, waiting = list[Gate](), list[int](), list(clean[:-1]), list(controls)
    while waiting:
        batch, waiting = waiting[: len(scratch) + 1], waiting[len(scratch) + 1 :]
        targets = scratch[: len(batch) - 1]
        gates += [Gate.flip(target) for target in targets if roots]
        gates += _tree(batch, targets)
        *scratch, root = batch + targets
        roots.append(root)
    rest, pair = and_into_pair(roots, clean[-1:])
    return gates + rest, pair


def _tree(controls: Sequence[int], targets: Sequence[int]) -> list[Gate]:
    """Pair off the factors, oldest first."""
    factors = [*controls, *targets]
    return [Gate.flip(factors[2 * index], factors[2 * index + 1], target) for index, target in enumerate(targets)]


def _tree_into_pair(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Gate], tuple[int, int]]:
    """A tree on the clean wires but the last, which is left for whatever remains."""
    count = min(len(controls) - 2, len(clean) - 1)
    gates, pair = and_into_pair([*controls, *clean[:count]][2 * count :], clean[count:])
    return _tree(controls, clean[:count]) + gates, pair


def _and_into_spent(controls: Sequence[int], spent: int, also_spent: int) -> tuple[list[Gate], int]:
    """The AND of the controls on one wire, provided that the two spent wires hold 1.

    Once their own AND is stored, the result matters only when they do, so they serve as scratch
    space. These are the conditionally clean ancillas of Khattar and Gidney (arXiv:2407.17966).
    """
    down: list[Gate] = []
    up: list[tuple[int, int]] = []
    for start in range(0, len(controls) - 1, 2):
        first, second = controls[start : start + 2]
        down += [Gate.flip(spent), Gate.flip(first, second, spent)]
        up.append((spent, also_spent))
        spent, also_spent = first, second
    wire = controls[-1] if len(controls) % 2 else up.pop()[0]
    for partial, scratch in reversed(up):
        down += [Gate.flip(scratch), Gate.flip(partial, wire, scratch)]
        wire = scratch
    return down, wire


def _with_borrowed_wires(controls: Sequence[int], target: int, borrowed: Sequence[int]) -> list[Gate]:
    """4c-8 Toffolis. The borrowed wire is toggled and read twice, so its own value cancels."""
    first, second, *rest = controls
    toggle = Gate.flip(first, second, borrowed[0])
    compute, wire = _and_into_spent(rest, first, second)
    read = [*compute, Gate.flip(borrowed[0], wire, target), *reversed(compute)]
    return [toggle, *read, toggle, *read]

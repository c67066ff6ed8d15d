"""Gates with many controls, from Toffolis and whatever spare wires there are."""

from collections.abc import Sequence

from thsynth._values.circuit import Gate, flip, gate
from thsynth._values.errors import NoResultError


def controlled_x(
    controls: Sequence[int], target: int, clean: Sequence[int] = (), borrowed: Sequence[int] = ()
) -> list[Gate]:
    """X on `target` when all the controls are 1.

    One wire in `clean` is enough for c controls to cost 2c-3 Toffolis. More of them make a plain
    AND chain, which neighbouring gates can share. With none, a `borrowed` wire in any state serves.
    """
    if len(controls) <= 2:
        return [flip(*controls, target)]
    if clean:
        compute, pair = and_into_pair(controls, clean)
        return [*compute, flip(*pair, target), *reversed(compute)]
    if not borrowed:
        raise NoResultError(f"a gate with {len(controls)} controls on all the wires needs an ancilla")
    return _with_borrowed_wires(controls, target, borrowed)


def controlled_z(wires: Sequence[int], clean: Sequence[int] = (), borrowed: Sequence[int] = ()) -> list[Gate]:
    """The sign -1 when all the wires are 1."""
    *controls, target = wires
    return [gate("h", target), *controlled_x(controls, target, clean, borrowed), gate("h", target)]


def and_into_pair(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Gate], tuple[int, int]]:
    """Gates after which the AND of two wires is the AND of all the controls. Their reverse undoes them."""
    first, second, *rest = controls
    if not rest:
        return [], (first, second)
    start = [flip(first, second, clean[0])]
    if len(clean) > 1 or len(rest) == 1:
        gates, pair = and_into_pair([clean[0], *rest], clean[1:])
        return start + gates, pair
    gates, wire = _and_into_spent(rest, first, second)
    return start + gates, (clean[0], wire)


def _and_into_spent(controls: Sequence[int], spent: int, also_spent: int) -> tuple[list[Gate], int]:
    """The AND of the controls on one wire, provided that the two spent wires hold 1.

    Once their own AND is stored, the result matters only when they do, so they serve as scratch
    space. These are the conditionally clean ancillas of Khattar and Gidney (arXiv:2407.17966).
    """
    if len(controls) == 1:
        return [], controls[0]
    first, second, *rest = controls
    start = [flip(spent), flip(first, second, spent)]
    if not rest:
        return start, spent
    gates, wire = _and_into_spent(rest, first, second)
    return [*start, *gates, flip(also_spent), flip(spent, wire, also_spent)], also_spent


def _with_borrowed_wires(controls: Sequence[int], target: int, borrowed: Sequence[int]) -> list[Gate]:
    """4c-8 Toffolis. The borrowed wire is toggled and read twice, so its own value cancels."""
    first, second, *rest = controls
    toggle = flip(first, second, borrowed[0])
    compute, wire = _and_into_spent(rest, first, second)
    read = [*compute, flip(borrowed[0], wire, target), *reversed(compute)]
    return [toggle, *read, toggle, *read]

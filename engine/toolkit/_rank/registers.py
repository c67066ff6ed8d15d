"""Split the factors of a form into three independent registers, with one factor of each term in each."""

from collections import defaultdict

from thsynth.toolkit._rank.terms import Term, in_coordinates, linked

_MOST_GUESSES = 200


def by_register(terms: list[Term]) -> list[Term] | None:
    """The terms with their factors in the order of the registers, or None if no such split is found."""
    labels = linked([factor for term in in_coordinates(terms)[0] for factor in term])
    triples = [labels[start : start + 3] for start in range(0, len(labels), 3)]
    if any(len(set(triple)) < 3 for triple in triples) or (register := _three_colours(triples)) is None:
        return None
    ordered = []
    for term, triple in zip(terms, triples, strict=True):
        factors = {register[label]: factor for label, factor in zip(triple, term, strict=True)}
        ordered.append((factors[0b001], factors[0b010], factors[0b100]))
    return ordered


def _three_colours(triples: list[list[int]]) -> dict[int, int] | None:
    """One of three bits for each label, so that each triple has all three."""
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for triple in triples:
        for label in triple:
            neighbours[label].update(other for other in triple if other != label)
    guesses = [(dict.fromkeys(neighbours, 0b111), dict(zip(triples[0], (0b001, 0b010, 0b100), strict=True)))]
    for _ in range(_MOST_GUESSES):
        if not guesses:
            break
        before, forced = guesses.pop()
        allowed = before | forced
        while forced and all(forced.values()):
            label, colour = forced.popitem()
            for other in neighbours[label]:
                if allowed[other] & colour:
                    allowed[other] ^= colour
                    if allowed[other].bit_count() < 2:
                        forced[other] = allowed[other]
        if forced:
            continue
        undecided = [label for label, colours in allowed.items() if colours.bit_count() > 1]
        if not undecided:
            return allowed
        label = min(undecided, key=lambda each: allowed[each].bit_count())
        guesses += [(allowed, {label: colour}) for colour in (0b100, 0b010, 0b001) if allowed[label] & colour]
    return None

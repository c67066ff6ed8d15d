from thsynth.toolkit import rank


def lower_rank(terms: list[rank.Term], *, flips: int = 0, seed: int = 0) -> list[rank.Term]:
    return rank.lower_rank(terms, ticks=flips / 5, seed=seed)

"""From letters to gates.

Each letter is a gate with many controls, between CX and X gates that move its levels into place.
On m ≥ 3 qubits with enough ancillas, (-1) and X cost 2m-5 Toffolis, and K at most 2m-2.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from thsynth import limits
from thsynth._values.circuit import Circuit
from thsynth._values.columns import qubits_for
from thsynth._values.errors import InputError, NoResultError
from thsynth._values.gate import Gate
from thsynth._values.integers import as_size
from thsynth._values.word import Letter, Word
from thsynth._values.wording import count
from thsynth.algebra._controls import and_into_pair, controlled_x, controlled_z

_LETTERS_PER_POLL = 256


class Alignment(NamedTuple):
    """After `gates`, the levels count 0, 1, ... on the `free` wires, lowest first, and `controls` are all 1."""

    gates: list[Gate]
    free: list[int]
    controls: list[int]


def lower(word: Word, *, qubits: int | None = None, ancillas: int | None = None) -> Circuit:
    """A circuit for the word, letter by letter and with no clean-up.

    `qubits` is the number of data qubits, by default all the word's; the word's higher qubits
    become ancillas. `ancillas` caps those and the ones that the lowering adds.
    """
    if not isinstance(word, Word):
        raise InputError(f"lower takes a Word, not {word!r:.40}. For anything else, use synthesize")
    qubits = qubits_for(word.dimension) if qubits is None else as_size(qubits)
    return lower_polling(word, qubits, qubits + 2 if ancillas is None else as_size(ancillas), lambda: None)


def lower_polling(word: Word, qubits: int, ancillas: int, poll: Callable[[], None]) -> Circuit:
    width = qubits_for(word.dimension)
    if width < qubits:
        raise InputError(f"a word of dimension {word.dimension} does not fill {qubits} qubits")
    needed = _fewest_ancillas(word, qubits)
    if needed > ancillas:
        raise NoResultError(
            f"its word needs {count(needed, 'ancilla')}, with {ancillas} allowed: the word is on {width} "
            "qubits, and beyond 3 qubits its letters need one more"
        )
    wires = [*reversed(range(qubits)), *range(qubits, width)]
    clean = range(width, qubits + ancillas)
    known: dict[Letter, list[Gate]] = {}
    gates: list[Gate] = []
    for position, letter in enumerate(reversed(word.letters)):
        if position % _LETTERS_PER_POLL == 0:
            poll()
            limits.check_length(len(gates), "gates")
        if letter not in known:
            known[letter] = _lower_letter(letter, wires, clean)
        gates += known[letter]
    return Circuit.of(qubits, gates)


def _fewest_ancillas(word: Word, qubits: int) -> int:
    if not any(letter.levels for letter in word):
        return 0
    width = qubits_for(word.dimension)
    return width - qubits + (width > 3)


def estimate_toffolis(word: Word) -> int:
    """What `lower` spends on the word when it has enough ancillas."""
    width = qubits_for(word.dimension)
    if width < 3:
        return 0
    total = 0
    for letter in word:
        if letter.kind == "K":
            a, b, c, d = letter.levels
            total += 2 * width - (2 if a ^ b ^ c ^ d else 4)
        elif letter.levels:
            total += 2 * width - 5
    return total


def estimate_gates(letters: int, width: int) -> int:
    """A low estimate of the gates for so many letters on `width` qubits: Toffolis, and an X a wire."""
    return letters * max(1, 3 * width - 5)


def align(levels: Sequence[int], wires: Sequence[int]) -> Alignment:
    """For one, two or four levels. `wires[b]` carries bit b of a level."""
    gates: list[Gate] = []
    moved, pivots = list(levels), list[int]()

    def isolate(index: int, keep: int) -> None:
        """Make level `index` differ from level 0 in a new pivot bit and the bits of `keep` alone."""
        difference = moved[index] ^ moved[0]
        pivot = next(bit for bit in range(len(wires)) if difference >> bit & 1 and bit not in pivots)
        targets = difference ^ keep ^ 1 << pivot
        gates.extend(Gate.flip(wires[pivot], wire) for bit, wire in enumerate(wires) if targets >> bit & 1)
        moved[:] = [level ^ targets if level >> pivot & 1 else level for level in moved]
        pivots.append(pivot)

    for index in range(1, min(len(levels), 3)):
        isolate(index, keep=0)
    free = pivots.copy()
    free_bits = sum(1 << bit for bit in free)
    if len(levels) == 4 and moved[3] ^ moved[0] != free_bits:
        isolate(3, keep=free_bits)
    gates += [Gate.flip(wire) for bit, wire in enumerate(wires) if (moved[0] >> bit & 1) == (bit in free)]
    if len(pivots) == 3:  # The fourth level lies off the plane of the others. One Toffoli moves it there.
        gates.append(Gate.flip(*(wires[bit] for bit in pivots)))
    # High bits come first, since neighbouring letters tend to agree on them and then share an AND chain.
    controls = [wires[bit] for bit in reversed(range(len(wires))) if bit not in free]
    return Alignment(gates, [wires[bit] for bit in free], controls)


def _lower_letter(letter: Letter, wires: Sequence[int], clean: Sequence[int]) -> list[Gate]:
    if letter.kind == "IH":
        return [Gate.of("h", wires[0])]
    aligned = align(letter.levels, wires)
    if letter.kind == "(-1)":
        core = controlled_z(aligned.controls, clean)
    elif letter.kind == "X":
        core = controlled_x(aligned.controls, aligned.free[0], clean)
    elif letter.kind == "K":
        core = _controlled_k(aligned.controls, aligned.free[0], aligned.free[1], clean)
    else:
        raise InputError(f"cannot lower the letter {letter}")
    return [*aligned.gates, *core, *reversed(aligned.gates)]


def _controlled_k(controls: Sequence[int], low: int, high: int, clean: Sequence[int]) -> list[Gate]:
    """H, a controlled swap, and both again: the two H meet on one wire unless the swaps act."""
    if not controls:
        return [Gate.of("h", low), Gate.of("h", high)]
    compute: list[Gate] = []
    chain = min(len(controls) - 2, len(clean) - 1)
    if len(controls) == 2 or chain > 0:
        compute, pair = and_into_pair(controls, clean[:chain])
        compute.append(Gate.flip(*pair, clean[chain]))
        controls = [clean[chain]]
    half = [Gate.of("h", low), Gate.flip(high, low), *controlled_x([*controls, low], high, clean), Gate.flip(high, low)]
    return [*compute, *half, *half, *reversed(compute)]

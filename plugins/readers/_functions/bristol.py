"""Bristol Fashion netlists, and the older Bristol Format. The first wires are the inputs, and the last the outputs."""

from itertools import chain

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins.readers._functions.uses import reading_of
from thsynth.plugins.readers._lines import at_line, filled_lines, listed, natural, quoted
from thsynth.toolkit.graph import NetworkBuilder

_OPERANDS = {"XOR": 2, "AND": 2, "MAND": 2, "INV": 1, "NOT": 1, "EQW": 1, "EQ": 1}
_LONGEST_LINE = 2**22


def parse(source: Source) -> Reading:
    lines = filled_lines(source.plain_text, source.poll, comment="#")
    (first, counts), second, third = next(lines), next(lines), next(lines)
    with at_line(first):
        if len(counts.split()) != 2:
            raise InputError(f"cannot read {quoted(counts)}; a netlist starts with its numbers of gates and wires")
        declared, wires = _naturals(counts.split())
        limits.check_length(declared, "gates")
    if third[1][-1].isdigit():
        inputs, outputs = _widths(*second), _widths(*third)
    else:
        with at_line(second[0]):
            if len(widths := _naturals(second[1].split())) != 3:
                raise InputError("the widths of the inputs and of the outputs need a line each")
        inputs, outputs, lines = widths[:2], widths[2:], chain([third], lines)
    with at_line(first):
        limits.check_wires(max(sum(inputs), sum(outputs)))
        if max(sum(inputs), sum(outputs)) > wires:
            raise InputError(f"{wires:,} wires do not hold {sum(inputs):,} inputs and {sum(outputs):,} outputs")
    graph, count = NetworkBuilder(sum(inputs)), 0
    signals = dict(enumerate(graph.inputs))
    for count, (number, line) in enumerate(lines, 1):
        with at_line(number):
            if count > declared:
                raise InputError(f"there are more gates than the {declared:,} that are declared")
            name, operands, targets = _gate(line, wires)
            results = _apply(graph, name, operands if name == "EQ" else _read(signals, operands))
            signals.update(zip(targets, results, strict=True))
    if count != declared:
        raise InputError(f"line {first}: {declared:,} gates are declared, but {count:,} follow")
    network = graph.network(_read(signals, list(range(wires - sum(outputs), wires))))
    takes, gives = (listed([str(width) for width in widths if width]) for widths in (inputs, outputs))
    kind = f"a Bristol netlist with inputs of {takes} bits and outputs of {gives}"
    return reading_of(network, source, kind, "its wire 0")


def _naturals(texts: list[str]) -> list[int]:
    return [natural(text, "a count or a wire") for text in texts]


def _widths(number: int, line: str) -> list[int]:
    with at_line(number):
        count, *widths = _naturals(line.split())
        if count != len(widths):
            raise InputError(f"{count:,} values are declared, but {len(widths):,} widths follow")
    return widths


def _gate(line: str, wires: int) -> tuple[str, list[int], list[int]]:
    """Its name, operands and targets."""
    *texts, name = line[:_LONGEST_LINE].upper().split()
    if name not in _OPERANDS or len(line) > _LONGEST_LINE:
        raise InputError(f"{quoted(name)} is no gate; they are {', '.join(_OPERANDS)}")
    numbers = _naturals(texts)
    targets = numbers[1] if name == "MAND" and len(numbers) > 1 else 1
    operands = _OPERANDS[name] * targets
    if numbers[:2] != [operands, targets] or len(numbers) != 2 + operands + targets:
        raise InputError(f"cannot read {quoted(line)}; {name} takes '{operands} {targets}' and so many wires")
    if max(numbers[2 + (name == "EQ") :], default=0) >= wires:
        raise InputError(f"wire {max(numbers[2:])} is past the {wires:,} that are declared")
    if name == "EQ" and numbers[2] > 1:
        raise InputError(f"EQ sets a wire to 0 or 1, not to {numbers[2]}. EQW copies a wire")
    return name, numbers[2 : 2 + operands], numbers[2 + operands :]


def _read(signals: dict[int, int], wires: list[int]) -> list[int]:
    try:
        return [signals[wire] for wire in wires]
    except KeyError as error:
        raise InputError(f"wire {error} is read, but no gate before has set it") from None


def _apply(graph: NetworkBuilder, name: str, operands: list[int]) -> list[int]:
    if name in ("AND", "MAND"):
        half = len(operands) // 2
        return list(map(graph.and_, operands[:half], operands[half:]))
    return [graph.parity(operands) ^ (name in ("INV", "NOT"))]

"""DIMACS CNF. Variable 1 is the first wire, and a clause that begins with x is an XOR."""

import re

from thsynth import InputError, Reading, Source, limits
from thsynth.plugins.readers._functions.uses import reading_of
from thsynth.plugins.readers._lines import Poll, at_line, filled_lines, natural, quoted
from thsynth.toolkit.graph import NetworkBuilder

_SATLIB_END = ("%", "0")


def parse(source: Source) -> Reading:
    lines = (each for each in filled_lines(source.plain_text, source.poll, comment="#") if each[1][0] not in "cC")
    header_line, header = next(each for each in lines if each[1][0] != "%")
    with at_line(header_line):
        if not (found := re.fullmatch(r"(?i)p\s+cnf\s+(\S+)\s+(\S+)", header)):
            raise InputError(f"cannot read {quoted(header)}; the first line is 'p cnf VARIABLES CLAUSES'")
        formula = _Formula(natural(found[1], "a number of variables"), natural(found[2], "a number of clauses"))
    has_ended = False
    for number, line in lines:
        with at_line(number):
            if has_ended and line not in _SATLIB_END:
                raise InputError(f"{quoted(line)} stands after the % that ends the clauses")
            has_ended = has_ended or line == "%"
            if not has_ended:
                formula.take(line, source.poll)
    notes = ["the last clause has no closing 0, and was taken as it stands"] * bool(formula.literals)
    if formula.literals:
        formula.close_clause()
    if formula.count != formula.declared:
        raise InputError(f"line {header_line}: {formula.declared:,} clauses are declared, but {formula.count:,} follow")
    network = formula.graph.network([formula.graph.all_of(formula.clauses)])
    return reading_of(network, source, "a CNF", "variable 1", *notes)


class _Formula:
    def __init__(self, variables: int, declared: int) -> None:
        limits.check_length(declared, "clauses")
        self.graph, self.declared, self.count = NetworkBuilder(variables), declared, 0
        self.clauses: dict[int, None] = {}
        self.literals: list[int] = []
        self._is_xor = False

    def take(self, line: str, poll: Poll) -> None:
        if line[0] == "x" and not self.literals:
            line, self._is_xor = line[1:], True
        for found in re.finditer(r"\S+", line.replace("−", "-")):
            poll()
            if found[0] == "c":  # a comment after a clause
                return
            variable = natural(found[0][found[0][0] in "+-" :], "a literal")
            if variable > len(self.graph.inputs):
                raise InputError(f"variable {variable} is past the {len(self.graph.inputs):,} that are declared")
            if not variable:
                self.close_clause()
            elif len(self.literals) > 2 * limits.MAX_WIRES:
                raise InputError("a clause is longer than any that these variables make; a closing 0 is missing")
            else:
                self.literals.append(self.graph.inputs[variable - 1] ^ (found[0][0] == "-"))

    def close_clause(self) -> None:
        self.count += 1
        if self.count > self.declared:
            raise InputError(f"there are more clauses than the {self.declared:,} that are declared")
        clause = self.graph.parity(self.literals) if self._is_xor else self.graph.any_of(sorted(set(self.literals)))
        self.clauses[clause] = None
        self.literals, self._is_xor = [], False

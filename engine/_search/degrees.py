"""The longest monomial among a network's outputs, with work in proportion to the degree that is found."""

from collections.abc import Generator, Iterator, Mapping

from thsynth._deciders.budget import Exhausted
from thsynth._values.network import Network

_FIRST_WORK, _WORK_PER_DEGREE = 20_000, 150  # sums and products of two nodes
_AND_DEPTH = 2**20  # An AND counts for more than any chain of XORs.

_Task = tuple[bool, int, int]
"""Whether it is a product and not a sum, and its two polynomials."""


def longest_monomials(
    network: Network, outputs: list[int], constants: Mapping[int, int]
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Outputs, each with the inputs of a monomial that is longer than the last. `constants` fixes some inputs."""
    expansion, roots, degree = _Expansion(network, constants), network.roots.tolist(), 0
    try:
        for output in sorted(outputs, key=lambda each: -expansion.depths[roots[each] >> 1]):
            polynomial = expansion.polynomial_of(roots[output] >> 1)
            if expansion.polynomials.degrees[polynomial] > degree:
                degree = expansion.polynomials.degrees[polynomial]
                yield output, tuple(expansion.inputs[v] for v in expansion.polynomials.longest_monomial(polynomial))
    except Exhausted:
        return


class _Expansion:
    """The deeper operand goes first, and each input that is met goes on top. So a carry adds a few nodes a bit."""

    def __init__(self, network: Network, constants: Mapping[int, int]) -> None:
        self.polynomials = _Polynomials()
        self.inputs: list[int] = []
        """That of each variable."""
        self.depths = depths = [0] * (1 + network.inputs)
        self._network, self._known = network, {0: 0} | {1 + index: value for index, value in constants.items()}
        operands = iter((network.fanins.ravel() >> 1).data)
        for is_and, first, second in zip(network.is_and.data, operands, operands, strict=True):
            depths.append(max(depths[first], depths[second]) + (_AND_DEPTH if is_and else 1))

    def polynomial_of(self, root: int) -> int:
        network, known, polynomials, pending = self._network, self._known, self.polynomials, [root]
        while pending:
            if (node := pending.pop()) in known:
                continue
            if (gate := node - 1 - network.inputs) < 0:
                known[node] = polynomials.node(len(self.inputs), 0, 1)
                self.inputs.append(node - 1)
                continue
            literals = network.fanins[gate].tolist()
            if missing := [each >> 1 for each in literals if each >> 1 not in known]:
                pending += [node, *sorted(missing, key=self.depths.__getitem__)]
            else:
                first, second = (polynomials.combine(False, known[each >> 1], each & 1) for each in literals)
                known[node] = polynomials.combine(bool(network.is_and[gate]), first, second)
        return known[root]


class _Polynomials:
    """Polynomials over GF(2), as a zero-suppressed decision diagram. A node is low + variable · high, or 0 or 1."""

    def __init__(self) -> None:
        self.degrees = [0, 0]
        self._nodes = [(-1, 0, 0), (-1, 1, 0)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._results: dict[_Task, int] = {}
        self._work = self._highest_degree = 0

    def node(self, variable: int, low: int, high: int) -> int:
        if high and (variable, low, high) not in self._unique:
            self._unique[variable, low, high] = len(self._nodes)
            self._nodes.append((variable, low, high))
            self.degrees.append(max(self.degrees[low], 1 + self.degrees[high]))
            self._highest_degree = max(self._highest_degree, self.degrees[-1])
        return self._unique.get((variable, low, high), low)

    def longest_monomial(self, node: int) -> list[int]:
        """Its variables, ascending."""
        variables = []
        while self.degrees[node]:
            variable, low, high = self._nodes[node]
            if self.degrees[low] == self.degrees[node]:
                node = low
            else:
                node = high
                variables.append(variable)
        return variables[::-1]

    def combine(self, is_product: bool, first: int, second: int) -> int:
        """The recursion is as deep as the variables are many, so it runs on a stack of its own."""
        stack = [self._combine(is_product, first, second)]
        answer: int | None = None
        while stack:
            self._work += answer is None
            if self._work > _FIRST_WORK + _WORK_PER_DEGREE * self._highest_degree:
                raise Exhausted
            try:
                stack.append(self._combine(*(next(stack[-1]) if answer is None else stack[-1].send(answer))))
                answer = None
            except StopIteration as done:
                stack.pop()
                answer = done.value
        assert answer is not None
        return answer

    def _combine(self, is_product: bool, first: int, second: int) -> Generator[_Task, int, int]:
        """It yields the smaller tasks, and is sent their results."""
        f, g = sorted((first, second))
        if f == g or f <= is_product:
            return (g if f else 0) if is_product else f ^ g
        if (task := (is_product, f, g)) not in self._results:
            variable = max(self._nodes[f][0], self._nodes[g][0])
            f0, f1 = self._nodes[f][1:] if self._nodes[f][0] == variable else (f, 0)
            g0, g1 = self._nodes[g][1:] if self._nodes[g][0] == variable else (g, 0)
            low = yield is_product, f0, g0
            if not is_product:
                high = yield False, f1, g1
            elif not f1 or not g1:
                high = yield (True, f1, g0) if f1 else (True, f0, g1)
            else:  # The product where the variable is 1, less that where it is 0.
                high = yield False, low, (yield True, (yield False, f0, f1), (yield False, g0, g1))
            self._results[task] = self.node(variable, low, high)
        return self._results[task]

"""The built-in readers. Each recognises its format here, and loads its parser only if it is needed."""

import functools
import importlib
import re
from collections.abc import Callable

from thsynth import InputError, Reader, Reading, Source, hookimpl, limits
from thsynth.plugins.readers._lines import line_at

_HEAD = 2**20  # how many characters may stand before the line that gives a format away
_NO_CIRCUITS = ("arrays", "word", "pla", "dimacs", "text")
_COMMENTS = r"(?:\s|#.*+)*+"
# A key such as "a" may be a hexadecimal input of a table, unless one of our own keys follows.
_JSON = (
    r"\A(?:\s|(?://|#).*+)*+\{(?:\s|//.*+)*+[\"']"
    r"(?:(?![A-Fa-f][0-9A-Fa-f]?[\"'])[A-Za-z_$]|(?s:.*?)[\"'](?:entries|permutation|function|gates)[\"'])"
)
# A .qc file has such gates too, but not as its first line.
_KMX = (
    rf"\A{_COMMENTS}(?:C{{0,2}}[XZ]|C?SWAP|R|HMR)[ \t]+q\d|^[ \t]*+(?:APPEND_TO_REGISTER[ \t]+[qb]|REGISTER[ \t]+r)\d"
)
_VERILOG = r"^[ \t]*+(?:\(\*.*?\*\)\s*+)?module\s++(?:\\\S++|[\w$]++)\s*+(?:[(#;]|/[/*])"
_QASM = r"^[ \t]*+(?:OPENQASM\s+\d|qreg\s|qubit[\s\[].*;|include\s+[\"']|gate\s+\w[^{\n]*+\s*\{)"
_BENCH = rf"\A{_COMMENTS}(?i:INPUT|OUTPUT)[ \t]*+\([^\n,]+\)[ \t]*+(?:#|$)"
_BRISTOL = (
    rf"\A{_COMMENTS}(?:\d[\d \t]*+(?:#.*+)?\n{_COMMENTS}){{2,3}}\d++(?:[ \t]++\d++){{3,}}[ \t]++"
    r"(?i:XOR|M?AND|INV|NOT|EQW?|OR)\b"
)
_NPY = b"\x93NUMPY", "_matrices.arrays.load_npy"
_AIG = rb"aig \d+ \d", "_functions.aiger.parse_binary"
_KMB = re.escape(bytes.fromhex("d750c7d5c329d326e3cc9f6834f2b8bf")), "._kickmix.binary.parse"


def _head(source: Source) -> str:
    """A long file is not decoded to find its format. It is cut after a line, and so not inside a character."""
    if len(source.data) > (size := 4 * _HEAD):
        source = Source(source.data[: source.data.rfind(b"\n", _HEAD, size) + 1 or size])
    return source.plain_text[:_HEAD]


class _BuiltIn(Reader):
    """Modules and functions are named by their paths from this package, or after a dot from the one above."""

    def __init__(
        self,
        name: str,
        module: str,
        mark: str | None = None,
        priority: int = -10,
        *,
        binary: tuple[bytes, str] | None = None,
        takes: Callable[[object], bool] = lambda _: False,
    ) -> None:
        """Text with the pattern `mark` goes to the module's `parse`, and an object that it `takes` to its `convert`.

        `binary` is a pattern for the first bytes of a file, and the function that reads such a one.
        """
        self.name, self.priority = name, priority
        self._module, self._mark, self._binary, self._takes = module, mark, binary, takes

    def read(self, source: Source) -> Reading | None:
        if self._binary and re.match(self._binary[0], source.data):
            limits.check_file_size(len(source.data), is_circuit=self.name not in _NO_CIRCUITS)
            return _call(self._binary[1], source)
        if self._mark is None or not re.search(self._mark, head := _head(source), re.MULTILINE):
            return None
        is_circuit = '"gates"' in head if self.name == "json" else self.name not in _NO_CIRCUITS
        limits.check_file_size(len(source.data), is_circuit=is_circuit)
        if len(head) == _HEAD and (position := head.find("\0")) >= 0:
            raise InputError(f"line {line_at(head, position)}: this is binary data, not text; the file may be damaged")
        return _call(f"{self._module}.parse", source)

    def convert(self, value: object) -> Reading | None:
        return self.convert_under(value, Source(b""))

    def convert_under(self, value: object, terms: Source) -> Reading | None:
        return _call(f"{self._module}.convert", value, terms) if self._takes(value) else None


def _call(path: str, *arguments: object) -> Reading | None:
    module, _, function = path.rpartition(".")
    reading: Reading | None = getattr(importlib.import_module(f".{module}", __name__), function)(*arguments)
    return reading


def _is_from(library: str, value: object) -> bool:
    """By the module of its class, so that nothing is imported for other objects."""
    return any(base.__module__.partition(".")[0] == library for base in type(value).__mro__)


def _is_from_sympy(value: object) -> bool:
    return all(_is_from("sympy", each) for each in (value if isinstance(value, list | tuple) and value else [value]))


def _library(name: str, module: str, priority: int = -1) -> Reader:
    return _BuiltIn(name, module, priority=priority, takes=functools.partial(_is_from, name))


@hookimpl
def thsynth_readers() -> list[Reader]:
    return [
        _library("qiskit", ".qiskit._reading"),
        _library("qualtran", ".qualtran._flattening"),
        _library("cirq", ".cirq._reading", priority=-2),  # Some bloqs are gates of Cirq too.
        _library("pennylane", ".pennylane._reading"),
        _BuiltIn("sympy", "_functions.from_sympy", priority=-1, takes=_is_from_sympy),
        _BuiltIn("arrays", "_matrices.arrays", priority=-5, binary=_NPY, takes=lambda _: True),
        _BuiltIn("aiger", "_functions.aiger", r"\A\s*+a[ai]g[ \t]++\d++[ \t]++\d", -5, binary=_AIG),
        _BuiltIn("kickmix", "._kickmix.text", _KMX, -4, binary=_KMB),
        _BuiltIn("json", "_json", _JSON),
        _BuiltIn("word", "_words", rf"\A{_COMMENTS}(?i:dim)[ \t=:]*+-?\d"),
        _BuiltIn("qasm", "_circuits.qasm", _QASM),
        _BuiltIn("quipper", "_circuits.quipper", r"^[ \t]*+Inputs:[ \t]*(?:none|\d+:[QC]bit)"),
        _BuiltIn("real", "_circuits.revlib", r"^[ \t]*+\.(?:numvars|variables|version|begin)\s"),
        _BuiltIn("qc", "_circuits.qc", r"^[ \t]*+\.v\s"),
        _BuiltIn("verilog", "_functions.verilog", _VERILOG, -8),
        _BuiltIn("blif", "_functions.blif", r"^[ \t]*+\.(?:names|inputs)[ \t]", -20),
        _BuiltIn("bench", "_functions.bench", _BENCH, -20),
        _BuiltIn("slp", "_functions.slp", r"^[ \t]*+(?i:begin[ \t]++SLP)\b", -20),
        _BuiltIn("pla", "_functions.pla", r"^[ \t]*+\.(?i:[io]|mv)[ \t]+-?\d", -20),
        _BuiltIn("dimacs", "_functions.dimacs", r"^[ \t]*+(?i:p[ \t]+\w?[cd]nf)\b", -20),
        _BuiltIn("bristol", "_functions.bristol", _BRISTOL, -20),
        _BuiltIn("text", "_matrices.text", r"", -100),
    ]

"""The built-in readers. Each recognises its format here, and loads its parser only if it is needed."""

import importlib
import re

from thsynth import InputError, Reader, Reading, Source, hookimpl, limits

_HEAD = 2**20  # how many characters may stand before the line that gives a format away
_NO_CIRCUITS = ("word", "pla", "dimacs", "text")
_COMMENTS = r"(?:\s|#.*+)*+"
# A key such as "a" may be a hexadecimal input of a table, unless one of our own keys follows.
_JSON = (
    r"\A(?:\s|(?://|#).*+)*+\{(?:\s|//.*+)*+[\"']"
    r"(?:(?![A-Fa-f][0-9A-Fa-f]?[\"'])[A-Za-z_$]|(?s:.*?)[\"'](?:entries|permutation|function|gates)[\"'])"
)

_KMB = bytes.fromhex("d750c7d5c329d326e3cc9f6834f2b8bf")
# A .qc file has such gates too, but not as its first line.
_KMX = (
    rf"\A{_COMMENTS}(?:C{{0,2}}[XZ]|C?SWAP|R|HMR)[ \t]+q\d|^[ \t]*+(?:APPEND_TO_REGISTER[ \t]+[qb]|REGISTER[ \t]+r)\d"
)
_VERILOG = r"^[ \t]*+(?:\(\*.*?\*\)\s*+)?module\s++(?:\\\S++|[\w$]++)\s*+(?:[(#;]|/[/*])"


def _head(source: Source) -> str:
    """A long file is not decoded to find its format. It is cut after a line, and so not inside a character."""
    if len(source.data) > (size := 4 * _HEAD):
        source = Source(source.data[: source.data.rfind(b"\n", _HEAD, size) + 1 or size])
    return source.plain_text[:_HEAD]


class _ByContent(Reader):
    def __init__(self, name: str, mark: str, module: str, priority: int = -10) -> None:
        self.name, self.priority = name, priority
        self._mark, self._module = mark, module

    def read(self, source: Source) -> Reading | None:
        if not re.search(self._mark, head := _head(source), re.MULTILINE):
            return None
        is_circuit = '"gates"' in head if self.name == "json" else self.name not in _NO_CIRCUITS
        limits.check_file_size(len(source.data), is_circuit=is_circuit)
        if len(head) == _HEAD and (position := head.find("\0")) >= 0:
            line = head.count("\n", 0, position) + 1
            raise InputError(f"line {line}: this is binary data, not text; the file may be damaged")
        reading: Reading = importlib.import_module(f"{__name__}.{self._module}").parse(source)
        return reading


class _Aiger(_ByContent):
    def read(self, source: Source) -> Reading | None:
        if not re.match(rb"aig \d+ \d", source.data):
            return super().read(source)
        from thsynth.plugins.readers._functions.aiger import parse_binary

        return parse_binary(source)


class _Arrays(Reader):
    name = "arrays"
    priority = -5

    def read(self, source: Source) -> Reading | None:
        if not source.data.startswith(b"\x93NUMPY"):
            return None
        limits.check_file_size(len(source.data), is_circuit=False)
        from thsynth.plugins.readers._matrices.arrays import load_npy

        return load_npy(source)

    def convert(self, value: object) -> Reading | None:
        return self.convert_under(value, Source(b""))

    def convert_under(self, value: object, terms: Source) -> Reading | None:
        from thsynth.plugins.readers._matrices.arrays import convert

        return convert(value, terms)


class _Kickmix(Reader):
    name = "kickmix"
    priority = -4  # before those that decode the whole of a file

    def read(self, source: Source) -> Reading | None:
        if source.data.startswith(_KMB):
            module = "binary"
        elif re.search(_KMX, _head(source), re.MULTILINE):
            module = "text"
        else:
            return None
        reading: Reading = importlib.import_module(f"thsynth.plugins._kickmix.{module}").parse(source)
        return reading


class _Library(Reader):
    """The objects of a library, known by the module of their class so that nothing is imported for others."""

    def __init__(self, name: str, module: str, priority: int = -1) -> None:
        self.name, self.priority, self._module = name, priority, module

    def convert(self, value: object) -> Reading | None:
        return self.convert_under(value, Source(b""))

    def convert_under(self, value: object, terms: Source) -> Reading | None:
        if not _is_from(self.name, value):
            return None
        reading: Reading | None = importlib.import_module(f"thsynth.plugins.{self._module}").convert(value, terms)
        return reading


class _SymPy(Reader):
    name = "sympy"
    priority = -1

    def convert(self, value: object) -> Reading | None:
        return self.convert_under(value, Source(b""))

    def convert_under(self, value: object, terms: Source) -> Reading | None:
        outputs = value if isinstance(value, list | tuple) else [value]
        is_formula = (_is_from("sympy", each) and not getattr(each, "is_Matrix", False) for each in outputs)
        if not all(is_formula) or not any(getattr(each, "free_symbols", ()) for each in outputs):
            return None
        from thsynth.plugins.readers._functions.from_sympy import convert

        return convert(outputs, terms)


def _is_from(library: str, value: object) -> bool:
    return any(base.__module__.partition(".")[0] == library for base in type(value).__mro__)


@hookimpl
def thsynth_readers() -> list[Reader]:
    return [
        _Library("qiskit", "qiskit._reading"),
        _Library("qualtran", "qualtran._flattening"),
        _Library("cirq", "cirq._reading", priority=-2),  # Some bloqs are gates of Cirq too.
        _Library("pennylane", "pennylane._reading"),
        _SymPy(),
        _Arrays(),
        _Aiger("aiger", r"\A\s*+a[ai]g[ \t]++\d++[ \t]++\d", "_functions.aiger", priority=-5),
        _Kickmix(),
        _ByContent("json", _JSON, "_json"),
        _ByContent("word", rf"\A{_COMMENTS}(?i:dim)[ \t=:]*+-?\d", "_words"),
        _ByContent(
            "qasm",
            r"^[ \t]*+(?:OPENQASM\s+\d|qreg\s|qubit[\s\[].*;|include\s+[\"']|gate\s+\w[^{\n]*+\s*\{)",
            "_circuits.qasm",
        ),
        _ByContent("quipper", r"^[ \t]*+Inputs:[ \t]*(?:none|\d+:[QC]bit)", "_circuits.quipper"),
        _ByContent("real", r"^[ \t]*+\.(?:numvars|variables|version|begin)\s", "_circuits.revlib"),
        _ByContent("qc", r"^[ \t]*+\.v\s", "_circuits.qc"),
        _ByContent("verilog", _VERILOG, "_functions.verilog", priority=-8),
        _ByContent("blif", r"^[ \t]*+\.names[ \t]", "_functions.blif", priority=-20),
        _ByContent(
            "bench", rf"\A{_COMMENTS}(?i:INPUT|OUTPUT)[ \t]*+\([^\n,]+\)[ \t]*+(?:#|$)", "_functions.bench", -20
        ),
        _ByContent("slp", r"^[ \t]*+(?i:begin[ \t]++SLP)\b", "_functions.slp", priority=-20),
        _ByContent("pla", r"^[ \t]*+\.(?i:[io]|mv)[ \t]+-?\d", "_functions.pla", priority=-20),
        _ByContent("dimacs", r"^[ \t]*+(?i:p[ \t]+\w?[cd]nf)\b", "_functions.dimacs", priority=-20),
        _ByContent(
            "bristol",
            rf"\A{_COMMENTS}(?:\d[\d \t]*+(?:#.*+)?\n{_COMMENTS}){{2,3}}\d++(?:[ \t]++\d++){{3,}}[ \t]++"
            r"(?i:XOR|M?AND|INV|NOT|EQW?|OR)\b",
            "_functions.bristol",
            priority=-20,
        ),
        _ByContent("text", r"", "_matrices.text", priority=-100),
    ]

"""What each strategy, and each large method inside one, earns: the Toffolis that are lost without it.

A row is an input, with or without measurement. It runs once with everything, and again without each part that took
part: a strategy that had an offer kept, on the whole or on a piece, or a method that gave such a strategy something.
Rows are tried until some are worse, so a part that shows no loss was tried on all its rows.
In a folder, a .tsv file with the columns `file` and `options` gives each table of values its `--as`.
"""

import argparse
import csv
import functools
import pkgutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import CORPUS, write_table

import thsynth
from thsynth._compiled import seconds_compiling
from thsynth._search.runner import Runner
from thsynth.plugins.strategies.rebuild import _versions

FOLDERS = [CORPUS, CORPUS.with_name("textbook"), CORPUS.with_name("functions")]


def nothing(*_: object, **__: object) -> None:
    return None


def idle(*_: object, **__: object) -> None:
    """For a method that works in place, so that a call shows nothing of what it did."""


def no_results(*_: object, **__: object) -> Iterator[object]:
    return iter(())


def unchanged(first: object, *_: object, **__: object) -> object:
    return first


def _of(name: str) -> str:
    return f"thsynth.plugins.strategies.{name}"


# The function that is each method, and what stands in for it. Before the colon is its strategy, unless several use it.
METHODS: dict[str, tuple[str, Callable[..., object]]] = {
    "columns: Toffolis": (_of("columns._unwinding:_best_toffoli"), nothing),
    "cubic sum: gadgets": (_of("measured._search:_Search._by_gadgets"), nothing),
    "descent: hand-over": (_of("descent._passes:Passes._hand_over"), no_results),
    "descent: planes": (_of("descent._proposals:_through"), lambda *_: np.zeros((0, 3), np.int64)),
    "descent: sharing": (_of("descent._sharing:_saving"), lambda *_: 0),
    "descent: wide moves": (_of("descent._proposals:_wide"), no_results),
    "factors: idle qubits": (_of("factors._idle:isolating_cliffords"), nothing),
    "factors: tensors": (_of("factors._tensors:split"), nothing),
    "inplace: both ways": (_of("inplace._both_ways:both_ways"), nothing),
    "inplace: one oracle": (_of("inplace._one_oracle:one_oracle"), nothing),
    "inplace: peeling": (_of("inplace._attempts:_peeled"), no_results),
    "measured: erasure": (_of("measured._search:erase"), unchanged),
    "measured: exchanges": (_of("measured._exchanges:exchange"), nothing),
    "optimiser: extraction": ("thsynth.toolkit._optimiser.extraction:_chains", lambda _: np.zeros((0, 7), np.int32)),
    "optimiser: factoring": ("thsynth.toolkit._optimiser.factoring:_pairs", lambda *_: np.zeros((0, 3), np.int64)),
    "oracle: factoring": (_of("oracle._attempts:Attempts._factored"), no_results),
    "oracle: field inversion": (_of("oracle._networks.inversion:inversion"), no_results),
    "oracle: integer polynomials": (_of("oracle._networks.arithmetic:arithmetic"), no_results),
    "oracle: look-ups": (_of("oracle._attempts:narrow_networks"), no_results),
    "oracle: reduction": (_of("oracle._networks.reduction:Reduction._merge"), nothing),
    "oracle: shared pairs": (_of("oracle._networks.trees:with_shared_pairs"), unchanged),
    "oracle: single ANDs": (_of("oracle._networks.single_ands:_within_one_and"), no_results),
    "oracle: walk": (_of("oracle._networks.search:can_walk"), nothing),
    "pebbling: borrowing": ("thsynth.toolkit._pebbling.planned:_borrowing", no_results),
    "pebbling: in place": ("thsynth.toolkit._pebbling.narrow:narrow_in_place", nothing),
    "pebbling: moving": ("thsynth.toolkit._pebbling.moving:wired_in_moving_basis", nothing),
    "pebbling: narrow": ("thsynth.toolkit._pebbling.narrow:narrow_oracle", nothing),
    "pebbling: recomputing": ("thsynth.toolkit._pebbling.recomputing:pebbled", nothing),
    "pebbling: remnants": ("thsynth.toolkit._pebbling.remnants:erase_remnants", nothing),
    "rank: flips": ("thsynth.toolkit._rank.search:search", unchanged),
    "rank: multipliers": ("thsynth.toolkit._rank.multipliers:rebuild_multipliers", unchanged),
    "rebuild: closure": (_of("rebuild._pieces.sampling:closed"), no_results),
    "rebuild: optimiser": (_of("rebuild._versions:_by_windows"), no_results),
    "rebuild: products": (_of("rebuild._pieces.products:products"), no_results),
    "rebuild: S-boxes": (_of("rebuild._pieces.tables:box_tables"), no_results),
    "rebuild: stretches": (_of("rebuild._stretches:in_stretches"), no_results),
    "rebuild: whole table": (_of("rebuild._pieces.tables:whole_table"), no_results),
    "reversible: between Cliffords": (_of("reversible._cliffords:between_cliffords"), nothing),
    "windows: matrices": (_of("windows._matrices:MatrixWindows.improve"), idle),
    "windows: walks": (_of("windows._passes:_Passes._walk"), idle),
}


class Row(NamedTuple):
    name: str
    reading: thsynth.Reading
    measure: bool


class Run(NamedTuple):
    toffolis: int | None
    cpu: float
    cut_short: bool
    """By the clock, or by a strategy that failed."""
    parts: frozenset[str]
    winner: str = ""


class Bench:
    """Making one wraps the engine and the methods for the rest of the process."""

    def __init__(self) -> None:
        self._left_out = ""
        self._parts: set[str] = set()
        self.strategies = {outcome.name for outcome in thsynth.synthesize([1, 0]).outcomes}
        self.missing: set[str] = set()
        """The methods that are no longer where the table has them."""
        self._watch_offers()
        for part, (name, stand_in) in METHODS.items():
            try:
                self._add_switch(part, name, stand_in)
            except (ImportError, AttributeError) as error:
                print(f"{part} is not at {name}: {error}", file=sys.stderr)
                self.missing.add(part)

    def run(self, row: Row, time_limit: float, without: str = "") -> Run:
        _forget_results()
        self._left_out, self._parts, start = without, set(), time.process_time()
        strategies, compiled = [without] if without and without not in METHODS else [], seconds_compiling()
        try:
            result = thsynth.synthesize(
                row.reading, measure=row.measure, without=strategies, time_limit=time_limit, jobs=1
            )
        except thsynth.NoResultError:
            toffolis, cut_short, winner = None, False, ""
        else:
            if failed := [outcome for outcome in result.outcomes if outcome.status == "failed"]:
                print(failed[0], file=sys.stderr)
            toffolis, cut_short, winner = result.toffolis, result.timed_out or bool(failed), result.strategy
        if seconds_compiling() > compiled:  # Its time was not the search's.
            return self.run(row, time_limit, without)
        unused = {"input", *self.strategies - self._parts}
        parts = frozenset(part for part in self._parts if part.partition(":")[0] not in unused)
        run = Run(toffolis, time.process_time() - start, cut_short, parts, winner)
        print(f"{row.name}, without {without or 'nothing'}: {toffolis} in {run.cpu:.1f} s", file=sys.stderr)
        return run

    def _watch_offers(self) -> None:
        advance = Runner.advance

        def watched(runner: Runner) -> bool:
            before, has_more = runner.best, advance(runner)
            if runner.best is not before:
                self._parts.add(runner.entry.name)
            return has_more

        Runner.advance = watched  # type: ignore[method-assign, assignment]

    def _add_switch(self, part: str, name: str, stand_in: Callable[..., object]) -> None:
        method = pkgutil.resolve_name(name)

        def noted(result: object) -> object:
            self._parts.add(part)
            return result

        @functools.wraps(method)
        def switched(*arguments: Any, **keywords: Any) -> object:
            if part == self._left_out:
                return stand_in(*arguments, **keywords)
            result = method(*arguments, **keywords)
            if isinstance(result, Iterator):
                return map(noted, result)
            if stand_in is idle or isinstance(result, np.ndarray) or (result and result is not arguments[0]):
                noted(result)
            return result

        owner = pkgutil.resolve_name(name.replace(":", ".").rpartition(".")[0])
        for home in [owner, *_modules("thsynth")]:
            for key in [key for key, value in vars(home).items() if value is method]:
                setattr(home, key, switched)


def _modules(prefix: str) -> list[object]:
    return [module for name, module in list(sys.modules.items()) if name.startswith(prefix)]


def _forget_results() -> None:
    """A strategy may remember what it found with a method that is now left out."""
    _versions._histories.clear()
    for module in _modules("thsynth.plugins.strategies"):
        for value in vars(module).values():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


def rows_in(path: Path) -> Iterator[Row]:
    folder = path if path.is_dir() else path.parent
    lines = [
        line for tsv in folder.glob("*.tsv") for line in csv.DictReader(tsv.read_text().splitlines(), delimiter="\t")
    ]
    uses = {line.get("file"): (line.get("options") or "").partition("--as ")[2] for line in lines}
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file.suffix != ".tsv":
            try:
                reading = thsynth.read(file, use=uses.get(file.name) or None)
            except thsynth.InputError as error:
                print(f"left out: {error}", file=sys.stderr)
                continue
            yield Row(file.stem, reading, False)
            yield Row(f"{file.stem} (measured)", reading, True)


def ablate(bench: Bench, part: str, full: Sequence[tuple[Row, Run]], time_limit: float, enough: int) -> list[object]:
    """The line of the table. A rerun that is cut short says nothing of the part, and is only counted."""
    if part in bench.missing:
        return [part, "not found"]
    took_part = [(row, run) for row, run in full if part in run.parts]
    took_part.sort(key=lambda pair: (pair[1].winner != part.partition(":")[0], pair[1].cpu))  # The likeliest, cheapest.
    losses, tried, cut_short, better = list[str](), 0, 0, 0
    for row, before in took_part:
        if len(losses) == enough:
            break
        after, tried = bench.run(row, time_limit, without=part), tried + 1
        if before.cut_short or after.cut_short or before.toffolis is None:
            cut_short += 1
        elif after.toffolis is None or after.toffolis > before.toffolis:
            losses.append(f"{row.name} {before.toffolis} → {'none' if after.toffolis is None else after.toffolis}")
        else:
            better += after.toffolis < before.toffolis
    return [f"`{part}`", len(took_part), tried, cut_short, better, "; ".join(losses)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", nargs="*", type=Path, default=FOLDERS, help="folders or files")
    parser.add_argument("--losses", type=int, default=2, help="worse rows that end the runs without one part")
    parser.add_argument("--time-limit", type=float, default=120.0, help="for each run")
    parser.add_argument("--part", action="append", help="only this strategy and its methods; may be repeated")
    parser.add_argument("--measure", action=argparse.BooleanOptionalAction, help="only these rows. Default: both")
    arguments = parser.parse_args()

    bench = Bench()
    rows = (row for path in arguments.inputs for row in rows_in(path) if arguments.measure in (None, row.measure))
    full = [(row, bench.run(row, arguments.time_limit)) for row in rows]
    parts = sorted({*bench.strategies, *METHODS})
    parts = [part for part in parts if not arguments.part or part.partition(":")[0] in arguments.part]
    print(f"{len(full)} rows took {sum(run.cpu for _, run in full):.0f} s of processor time with all parts.")
    header = ["without", "rows where it took part", "run again", "cut short", "better", "worse"]
    name = None if arguments.part else "ablation"
    write_table(name, header, (ablate(bench, part, full, arguments.time_limit, arguments.losses) for part in parts))


if __name__ == "__main__":
    main()

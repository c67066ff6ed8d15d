"""What each strategy, and each large method inside one, earns: the Toffolis that are lost without it.

A row is an input, with or without measurement. It runs once with everything, and again without each part that took
part: a strategy that had an offer kept, on the whole or on a piece, or a method that such a strategy called.
In a folder, a .tsv file with the columns `file` and `options` gives each table of values its `--as`.
"""

import argparse
import csv
import functools
import math
import pkgutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from common import CORPUS, print_table

import thsynth
from thsynth._compiled import seconds_compiling
from thsynth._search.runner import Runner

FOLDERS = [CORPUS, CORPUS.with_name("textbook"), CORPUS.with_name("functions")]
STRATEGIES = "thsynth.plugins.strategies"


def nothing(*_: object, **__: object) -> None:
    return None


def no_results(*_: object, **__: object) -> Iterator[object]:
    return iter(())


def unchanged(first: object, *_: object, **__: object) -> object:
    return first


# "strategy: method", the function that is the method, and what stands in for it.
METHODS: dict[str, tuple[str, Callable[..., object]]] = {}


class Row(NamedTuple):
    name: str
    reading: thsynth.Reading
    measure: bool


class Run(NamedTuple):
    toffolis: int | None
    cpu: float
    timed_out: bool
    parts: frozenset[str]


class Bench:
    """Making one wraps the engine and the methods for the rest of the process."""

    def __init__(self) -> None:
        self._left_out = ""
        self._parts: set[str] = set()
        self._watch_offers()
        for part, (name, stand_in) in METHODS.items():
            self._add_switch(part, name, stand_in)

    def run(self, row: Row, time_limit: float, without: str = "") -> Run:
        self._left_out, self._parts, start = without, set(), time.process_time()
        strategies, compiled = [without] if without and without not in METHODS else [], seconds_compiling()
        try:
            result = thsynth.synthesize(
                row.reading, measure=row.measure, without=strategies, time_limit=time_limit, jobs=1
            )
        except thsynth.NoResultError:
            toffolis, timed_out = None, False
        else:
            if failed := [outcome for outcome in result.outcomes if outcome.status == "failed"]:
                raise RuntimeError(f"{row.name}, without {without or 'nothing'}: {failed[0]}")
            toffolis, timed_out = result.toffolis, result.timed_out
        if seconds_compiling() > compiled:  # Its time was not the search's.
            return self.run(row, time_limit, without)
        parts = frozenset(part for part in self._parts - {"input"} if part.partition(":")[0] in self._parts)
        run = Run(toffolis, time.process_time() - start, timed_out, parts)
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

        @functools.wraps(method)
        def switched(*arguments: Any, **keywords: Any) -> object:
            self._parts.add(part)
            return (stand_in if part == self._left_out else method)(*arguments, **keywords)

        owner = pkgutil.resolve_name(name.replace(":", ".").rpartition(".")[0])
        for home in [owner, *(module for key, module in sys.modules.items() if key.startswith("thsynth"))]:
            for key in [key for key, value in vars(home).items() if value is method]:
                setattr(home, key, switched)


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


def ablate(bench: Bench, part: str, full: Sequence[tuple[Row, Run]], time_limit: float, cpu: float) -> list[object]:
    """The line of the table. A rerun that the clock cuts short says nothing of the part, and is only counted."""
    took_part = sorted(((row, run) for row, run in full if part in run.parts), key=lambda pair: pair[1].cpu)
    changes: dict[str, float] = {}
    cut_short, cpu_with, cpu_without = 0, 0.0, 0.0
    for row, before in took_part:
        if before.cpu > cpu - cpu_without:
            break
        after = bench.run(row, min(time_limit, cpu), without=part)
        cpu_with, cpu_without = cpu_with + before.cpu, cpu_without + after.cpu
        if before.timed_out or after.timed_out or before.toffolis is None:
            cut_short += 1
        else:
            changes[row.name] = math.inf if after.toffolis is None else after.toffolis - before.toffolis
    losses = {name: change for name, change in changes.items() if 0 < change < math.inf}
    unsolved, better = list(changes.values()).count(math.inf), sum(change < 0 for change in changes.values())
    worst = max(losses, key=losses.__getitem__, default=None)
    counts = [len(took_part), len(changes) + cut_short, cut_short, len(losses), unsolved, better, sum(losses.values())]
    return [part, *counts, f"{worst}: {losses[worst]}" if worst else "", f"{cpu_with:.1f}", f"{cpu_without:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", nargs="*", type=Path, default=FOLDERS, help="folders or files")
    parser.add_argument(
        "--cpu", type=float, default=math.inf, help="seconds to spend on each part, cheapest rows first"
    )
    parser.add_argument("--time-limit", type=float, default=600.0, help="for each run")
    parser.add_argument("--part", action="append", help="only this strategy and its methods; may be repeated")
    parser.add_argument("--measure", action=argparse.BooleanOptionalAction, help="only these rows. Default: both")
    arguments = parser.parse_args()

    bench = Bench()
    rows = (row for path in arguments.inputs for row in rows_in(path) if arguments.measure in (None, row.measure))
    full = [(row, bench.run(row, arguments.time_limit)) for row in rows]
    strategies = {outcome.name for outcome in thsynth.synthesize([1, 0]).outcomes}
    parts = [
        part for part in sorted({*strategies, *METHODS}) if part.partition(":")[0] in (arguments.part or strategies)
    ]
    print(f"{len(full)} rows took {sum(run.cpu for _, run in full):.0f} s of processor time with all parts.")
    header = ["without", "rows where it took part", "run again", "cut short", "worse", "no result", "better"]
    header += ["Toffolis lost", "most lost", "CPU seconds with it", "without it"]
    print_table(header, (ablate(bench, part, full, arguments.time_limit, arguments.cpu) for part in parts))


if __name__ == "__main__":
    main()

import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from support import CORPUS
from thsynth.toolkit.kernels import in_threads, kernel, lowest_bit, popcount

SCRIPT = """
from thsynth.toolkit.kernels import kernel

@kernel
def double(number):
    return 2 * number

print(double(21))
"""
PLUGIN = {
    "constants.py": "FACTOR = 3\n",
    "callee.py": """
from constants import FACTOR
from thsynth.toolkit.kernels import kernel

@kernel
def scaled(number):
    return FACTOR * number
""",
    "main.py": """
import callee
from thsynth._compiled import announcing, kernel, seconds_compiling

@kernel
def caller(number):
    return callee.scaled(number) + 1

said = []
with announcing(said.append):
    print(caller(20), len(said), seconds_compiling() > 0)
""",
}
INTERPRETED = """
import thsynth
from thsynth import Circuit, Function, Gate
from thsynth.testing import random_circuit

wasteful = Circuit(4, [Gate.flip(*wires) for wires in [(0, 1, 2), (0, 2, 3), (0, 1, 2)]])
jobs = {
    "descent": random_circuit(5, 5, seed=1, mixing=3).matrix(),
    "oracle": Function([3, 14, 8, 1, 6, 13, 0, 11, 15, 4, 10, 7, 9, 2, 5, 12]),
    "windows": wasteful,
}
for name, job in jobs.items():
    print(thsynth.synthesize(job, strategy=name, options={f"{name}.effort": 0.002}, jobs=1).strategy)
"""
BESIDE_A_COMPILER = """
import sys, threading, time
import thsynth
from numba.core.compiler_lock import global_compiler_lock

class Compiles(thsynth.Reader):
    name = "compiles"

    def read(self, source):
        thread = threading.Thread(target=global_compiler_lock(lambda: None), daemon=True)
        thread.start()
        thread.join(20)
        return None if thread.is_alive() else thsynth.Reading(thsynth.Circuit(1))

class Plugin:
    thsynth_readers = thsynth.hookimpl(lambda self: [Compiles()])

@global_compiler_lock
def compiling():
    started.set()
    time.sleep(2)

thsynth.register(Plugin())
started = threading.Event()
threading.Thread(target=compiling).start()
started.wait()
print(*(line["status"] for line in thsynth.batch(sys.argv[1], sys.argv[2], jobs=1)))
"""


@kernel
def bits(word):
    return 100 * popcount(word) + lowest_bit(word)


@kernel
def all_bits(words, result):
    for index, word in enumerate(words):
        result[index] = bits(word)


def output_of(*arguments, **environment):
    return subprocess.check_output([sys.executable, *map(str, arguments)], env=os.environ | environment, text=True)


def test_a_kernel_means_the_same_compiled_and_interpreted():
    words = np.array([0, 1, 12, -1, -(2**63)])
    for call in (all_bits, all_bits.interpreted):
        result = np.empty_like(words)
        call(words, result)
        assert result.tolist() == [64, 100, 202, 6400, 163]


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    blocker = tmp_path / "__pycache__"  # Not even root can make a folder below a file.
    blocker.write_text("")
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocker))
    assert output_of(tmp_path / "script.py", **places) == "42\n"


@pytest.fixture
def plugin(tmp_path):
    """Runs a kernel that calls one in another file, and gives its result and whether anything was compiled."""
    for name, text in PLUGIN.items():
        (tmp_path / name).write_text(text)

    def run(**environment):
        environment |= {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        result, announcements, has_taken_time = output_of(tmp_path / "main.py", **environment).split()
        assert (announcements, has_taken_time) in [("1", "True"), ("0", "False")]
        return int(result), announcements == "1"

    return run


def test_the_cache_follows_callees_and_constants_in_other_files(plugin, tmp_path):
    assert [plugin(), plugin()] == [(61, True), (61, False)]
    (tmp_path / "callee.py").write_text(PLUGIN["callee.py"].replace("FACTOR * number", "FACTOR + number"))
    assert plugin() == (24, True)
    (tmp_path / "constants.py").write_text("FACTOR = 5\n")
    assert plugin() == (26, True)


def test_a_damaged_cache_heals(plugin, tmp_path):
    plugin()
    cut, altered = tmp_path.rglob("*.nbc")
    cut.write_bytes(cut.read_bytes()[:100])
    altered.write_bytes(altered.read_bytes().replace(b"\x48", b"\xcc"))
    assert [plugin(), plugin()] == [(61, True), (61, False)]


def test_with_the_compiler_switched_off_kernels_are_interpreted(plugin):
    assert plugin(NUMBA_DISABLE_JIT="1") == (61, False)


def test_the_strategies_with_kernels_work_with_the_compiler_switched_off():
    assert output_of("-W", "error", "-c", INTERPRETED, NUMBA_DISABLE_JIT="1").split() == [
        "descent",
        "oracle",
        "windows",
    ]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_a_batch_beside_a_thread_that_compiles(tmp_path):
    (tmp_path / "script.py").write_text(BESIDE_A_COMPILER)
    (tmp_path / "input.txt").write_text("mine")
    assert output_of(tmp_path / "script.py", tmp_path / "input.txt", tmp_path / "out") == "ok\n"


def test_easy_inputs_never_load_numba():
    script = (
        "import sys, thsynth; results = [thsynth.synthesize(thsynth.read(path)) for path in sys.argv[1:]];"
        "print(all(result.minimal for result in results), 'numba' in sys.modules)"
    )
    names = "toffoli", "dense-3q-100", "dense-5q-0", "dense-5q-10", "dense-7q-10", "present-sbox"
    assert output_of("-c", script, *(CORPUS / f"{name}.json" for name in names)) == "True False\n"


def test_threads_run_side_by_side_and_keep_the_order():
    barrier = threading.Barrier(2, timeout=30)

    def square(number):
        barrier.wait()
        return number**2

    assert in_threads(square, range(6), 2) == [0, 1, 4, 9, 16, 25]


@pytest.mark.parametrize("jobs", [1, 3])
def test_the_earliest_error_is_the_one_raised(jobs):
    with pytest.raises(KeyError, match="first"):
        in_threads({"fine": 1}.__getitem__, ["fine", "first", "second"], jobs)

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


def test_a_kernel_runs_with_a_damaged_cache(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    output_of(tmp_path / "script.py", NUMBA_CACHE_DIR=str(tmp_path))
    (stored,) = tmp_path.rglob("*.nbc")
    stored.write_bytes(stored.read_bytes()[:100])
    assert output_of(tmp_path / "script.py", NUMBA_CACHE_DIR=str(tmp_path)) == "42\n"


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

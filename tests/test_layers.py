"""Imports run one way."""

import ast
import graphlib
import importlib
import re
import subprocess
import sys

import pytest

import thsynth
from support import ROOT

LAYERS = [
    *["_values", "_proof", "algebra", "_deciders", "_checker", "_certificates", "_words", "_host", "toolkit"],
    *["_search", "_jobs", "_tracing", "_batch", "_tables", "_cli"],
]
TOOLKIT = [f"thsynth.toolkit.{path.stem}" for path in sorted((ROOT / "engine/toolkit").glob("[a-z]*.py"))]
CORE_DEPENDENCIES = {"attrs", "click", "llvmlite", "numba", "numpy", "pluggy", "pysat", "pysolvers", "thsynth"}
# Each with a word in the path of its adapter
EXTRAS = {"distributed": "cluster", "matplotlib": "plot"} | {n: n for n in ("qiskit", "qualtran", "cirq", "pennylane")}
PUBLIC = ["thsynth", "thsynth.algebra", "thsynth.algebra.gf2", "thsynth.limits", *TOOLKIT]
JOBS = r"thsynth\.(plugins|rewrites|algebra|toolkit|_proof|_jobs\.(?!files)|_search\.session)"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def sources(folder):
    found = sorted((ROOT / folder).rglob("*.py"))
    assert found
    return found


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("engine", ("thsynth.plugins", "thsynth.rewrites")),
        ("plugins", "thsynth.rewrites"),
        ("rewrites", "thsynth.plugins"),
    ],
)
def test_folders_import_only_the_engine(folder, forbidden):
    assert not [(path, name) for path in sources(folder) for name in imports(path) if name.startswith(forbidden)]


@pytest.mark.parametrize("layer", LAYERS)
def test_engine_layers_import_downwards(layer):
    allowed = ["limits", "_compiled", *LAYERS[: LAYERS.index(layer) + 1]]
    ours = [(p.name, name) for p in sources(f"engine/{layer}") for name in imports(p) if name.startswith("thsynth")]
    upward = {(file, name) for file, name in ours if name.split(".")[1] not in allowed}
    # A circuit's picture in a notebook, and the inverse of one that measures.
    assert upward <= {("circuit.py", "thsynth.emit"), ("circuit.py", "thsynth._jobs.inverting.proved_inverse")}


def test_no_strategy_imports_another():
    folder = ROOT / "plugins" / "strategies"
    for path in sources("plugins/strategies"):
        owner = path.relative_to(folder).parts[0].removesuffix(".py")
        used = {name.split(".")[3] for name in imports(path) if name.startswith("thsynth.plugins.strategies.")}
        # `deferred` is only the import path under which one setting of `measured` was released.
        assert owner == "__init__" or used <= {"measured" if owner == "deferred" else owner}, path
    assert not list(folder.glob("_[a-z]*.py")) + list(folder.glob("_[a-z]*/*.py"))


def test_the_trusted_part_is_small_and_imports_only_the_values():
    paths = sources("engine/_proof")
    assert sum(len(path.read_text(encoding="utf-8").splitlines()) for path in paths) <= 2500
    ours = {name.split(".")[1] for path in paths for name in imports(path) if name.startswith("thsynth")}
    assert ours <= {"_proof", "_values", "_compiled", "limits"}


@pytest.mark.parametrize("folder", ["engine/algebra", "engine/toolkit", "engine/_words", "plugins", "rewrites"])
def test_nothing_that_builds_uses_the_code_of_the_checker(folder):
    used = {name for path in sources(folder) for name in imports(path)}
    trusted = {name for name in used if name.startswith(("thsynth._proof", "thsynth._deciders"))}
    assert all(name.startswith("thsynth._proof.steps") for name in trusted)


def test_the_search_and_the_jobs_have_no_circle_of_imports():
    paths = sources("engine/_search") + sources("engine/_jobs")
    modules = {f"thsynth.{path.parent.name}.{path.stem}": list(imports(path)) for path in paths}
    needs = {
        module: {other for other in modules for name in names if f"{name}.".startswith(f"{other}.")}
        for module, names in modules.items()
    }
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(paths)


@pytest.mark.parametrize("folder", ["plugins", "rewrites", "examples"])
def test_built_ins_import_only_what_a_stranger_can(folder):
    public = {*PUBLIC, *(f"{module}.{name}" for module in PUBLIC for name in importlib.import_module(module).__all__)}
    used = {(path, name) for path in sources(folder) for name in imports(path) if name.split(".")[0] == "thsynth"}
    own = (f"thsynth.{folder}.", "thsynth.testing.")
    assert not {(path, name) for path, name in used if name not in public and not name.startswith(own)}


@pytest.mark.parametrize("folder", ["plugins", "rewrites"])
def test_built_ins_touch_no_private_attribute_of_the_engine(folder):
    def private(paths):
        nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        reached = (node for node in nodes if isinstance(node, ast.Attribute) and re.fullmatch("_[a-z].*", node.attr))
        return {node.attr for node in reached if getattr(node.value, "id", None) not in ("self", "cls")}

    engine = "".join(path.read_text(encoding="utf-8") for path in sources("engine/_values") + sources("engine/algebra"))
    assert not {name for name in private(sources(folder)) if re.search(rf"(def |self\.|^    ){name}\b", engine, re.M)}


def test_only_the_adapters_import_the_extras():
    for path in sources("engine") + sources("plugins") + sources("rewrites"):
        outside = {name.split(".")[0] for name in imports(path)} - CORE_DEPENDENCIES - sys.stdlib_module_names
        assert outside <= {name for name, word in EXTRAS.items() if word in str(path.relative_to(ROOT))}, path


def loaded_by(code):
    program = f"import atexit, sys; atexit.register(lambda: print('loaded:', *sys.modules)); {code}"
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True)
    return done.stdout.rpartition("loaded:")[2].split()


def test_importing_the_package_loads_nothing_else():
    assert set(loaded_by("import thsynth")) - set(loaded_by("import importlib")) == {"thsynth"}


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--version"], JOBS),
        (["--help"], JOBS),
        (
            ["synth", "examples/dense.json"],
            r"numpy\.(ma|random)$|html|thsynth.*\._(circuits|matrices|kickmix|rewriting|tracing|batch)\b|thsynth\._(certificates|tables)\."
            r"|thsynth\._jobs\.(checking|comparison|inspection|keeping|words)",
        ),
    ],
    ids=["version", "help", "synth"],
)
def test_a_command_loads_only_what_it_needs(arguments, unwanted):
    loaded = loaded_by(f"from thsynth._cli import main; sys.argv[1:] = {arguments}; sys.exit(main())")
    assert loaded.index("numpy") < loaded.index("thsynth._values") < loaded.index("thsynth._cli.commands")
    assert not [
        name for name in loaded if name in (*EXTRAS, "numba", "sympy", "sqlite3", "hashlib") or re.match(unwanted, name)
    ]


def test_the_lazy_names_are_the_declared_ones():
    declared = [name.removeprefix("thsynth.") for name in imports(ROOT / "engine/__init__.py") if "thsynth" in name]
    assert declared == [f"{home}.{name}" for home, names in thsynth._HOMES.items() for name in names.split()]
    assert sorted(name.rpartition(".")[2] for name in declared) == dir(thsynth)
    assert all(hasattr(thsynth, name) for name in thsynth.__all__)

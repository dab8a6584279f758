"""Each layer of the Rust code uses only those below it, and no files use each other in a circle."""

from pathlib import Path

import pytest

from rust_imports import Workspace

RUST = Path(__file__).parents[1] / "rust"

BELOW_CP = {"model", "presolve", "structure", "kernel", "lp"}
#: What each folder of the core, and each other crate, may use besides `base`.
MAY_USE = {
    "base": set(),
    "model": set(),
    "presolve": {"model"},
    "structure": {"model"},
    "kernel": {"model"},
    "lp": set(),
    "cp": BELOW_CP,
    "local": {"model", "structure"},
    "classic": {"model", "kernel", "cp"},
    "count": {"model", "kernel", "cp"},
    "solve": BELOW_CP | {"cp", "local", "classic", "count"},
    "formats": {"model"},
    "cli": {"model", "solve", "formats"},
    # The commands are installed with the package, so the binding starts them.
    "python": {"model", "solve", "formats", "cli"},
}


def layer_of(module):
    crate, *inner = module.name
    return crate if crate != "core" else next(iter(inner), None)


def name_of(module, root):
    return module.file.relative_to(root).as_posix()


def against_the_table(workspace, root):
    """What a layer passes on counts as its own, so a path is judged by the first that it enters."""
    faults = set()
    for module in filter(layer_of, workspace.modules):
        layer = layer_of(module)
        for path in module.used | module.exported:
            entered = map(layer_of, workspace.route(module, path))
            other = next((it for it in entered if it not in (layer, None)), "base")
            if other not in MAY_USE[layer] | {"base"}:
                faults.add(f"{name_of(module, root)} uses {other}")
    return sorted(faults)


def circles(workspace, root):
    """The shortest circle through each file that is on one."""
    uses = {name_of(module, root): set() for module in workspace.modules}
    for module in workspace.modules:
        for route in filter(None, (workspace.route(module, path) for path in module.used)):
            if route[-1].file != module.file:
                uses[name_of(module, root)].add(name_of(route[-1], root))
    found = set()
    for start in uses:
        walks, seen = [(start,)], set()
        for walk in walks:
            if start in uses[walk[-1]]:
                first = walk.index(min(walk))
                found.add(" -> ".join(walk[first:] + walk[: first + 1]))
                break
            walks += [(*walk, file) for file in sorted(uses[walk[-1]] - seen)]
            seen |= uses[walk[-1]]
    return sorted(found)


@pytest.fixture(scope="module")
def workspace():
    return Workspace(RUST)


def test_every_file_is_read_and_has_a_layer(workspace):
    files = set(RUST.glob("*/src/**/*.rs"))
    tests = {file for file in files if "tests" in file.relative_to(RUST).with_suffix("").parts}
    assert {module.file for module in workspace.modules} == files - tests
    assert {layer_of(module) for module in workspace.modules} <= {None, *MAY_USE}


def test_no_import_goes_against_the_table(workspace):
    assert against_the_table(workspace, RUST) == []


def test_no_files_use_each_other_in_a_circle(workspace):
    assert circles(workspace, RUST) == []


SOUND = {
    "core/src/lib.rs": "pub mod model; mod kernel; pub mod solve;",
    "core/src/model/mod.rs": "mod node; mod range; pub use node::Node; pub use range::Range;",
    "core/src/model/node.rs": "use super::Range; pub struct Node(Range);",
    "core/src/model/range.rs": """
        pub struct Range; // super::Node
        const TEXT: (char, &str) = ('"', "crate::solve::Options");
        #[cfg(test)]
        mod tests { use crate::{model::Node, solve::Options}; }
    """,
    "core/src/kernel.rs": "use crate::model::Node; pub struct Trail;",
    "core/src/solve.rs": "pub use crate::kernel::Trail; pub struct Options;",
    "cli/src/lib.rs": "use arcwise_core::solve::{Options, Trail};",
}
RANGE, NODE, INDEX = (f"core/src/model/{name}.rs" for name in ("range", "node", "mod"))


def faults_with(root, additions):
    for name, text in SOUND.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text + additions.get(name, ""))
    workspace = Workspace(root)
    return against_the_table(workspace, root), circles(workspace, root)


def test_comments_strings_tests_and_passing_on_are_no_faults(tmp_path):
    assert faults_with(tmp_path, {}) == ([], [])


@pytest.mark.parametrize(
    ("file", "line", "used"),
    [
        (RANGE, "use crate::solve::Options;", "solve"),
        (RANGE, "use crate::{solve::{self as s}};", "solve"),
        (RANGE, "fn f() -> super::super::solve::Options {}", "solve"),
        (INDEX, "pub use crate::solve::Options;", "solve"),
        ("cli/src/lib.rs", "fn f(_: arcwise_core::kernel::Trail) {}", "kernel"),
    ],
)
def test_an_import_against_the_table_is_caught(tmp_path, file, line, used):
    assert faults_with(tmp_path, {file: line}) == ([f"{file} uses {used}"], [])


@pytest.mark.parametrize(
    "line",
    [
        "use super::Node;",
        "use crate::model::{node::Node as Other};",
        "use super::*; fn f(_: Node) {}",
        "use crate::model; fn f(_: model::Node) {}",
        "fn f() { vec![crate::model::Node::new()]; }",
        "mod inner { use super::super::Node; }",
    ],
)
def test_a_circle_is_caught(tmp_path, line):
    assert faults_with(tmp_path, {RANGE: line}) == ([], [f"{NODE} -> {RANGE} -> {NODE}"])


def test_a_file_that_uses_what_it_passes_on_can_close_a_circle(tmp_path):
    additions = {INDEX: "pub struct Model(Node);", RANGE: "use super::Model;"}
    assert faults_with(tmp_path, additions) == ([], [f"{INDEX} -> {NODE} -> {RANGE} -> {INDEX}"])

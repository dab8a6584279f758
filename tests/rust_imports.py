"""Reads which Rust file names what in which other, without compiling anything."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

TOKEN = re.compile(
    r"""
    //[^\n]* | /\*.*?\*/ | b?r(?P<fence>\#*)".*?"(?P=fence) | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'
    | (?P<kept>\w+ | :: | \S)
    """,
    re.VERBOSE | re.DOTALL,
)
DEFINES = {"const", "enum", "fn", "static", "struct", "trait", "type"}
ONLY_IN_TESTS = ["#", "[", "cfg", "(", "test", ")", "]"]

Words = tuple[str, ...]


@dataclass(eq=False)
class Module:
    file: Path
    name: Words
    """The crate, and the modules down to this one."""
    parent: Module | None
    children: dict[str, Module] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    imported: dict[str, Words] = field(default_factory=dict)
    globs: list[Words] = field(default_factory=list)
    used: set[Words] = field(default_factory=set)
    exported: set[Words] = field(default_factory=set)


class Workspace:
    """The crates `root/*/src`, each known as `arcwise_*`, without their test modules."""

    def __init__(self, root: Path):
        self.modules: list[Module] = []
        self.crates = {
            f"arcwise_{file.parents[1].name}": self._open(file, (file.parents[1].name,), None)
            for file in sorted(root.glob("*/src/lib.rs"))
        }

    def route(self, module: Module, path: Words) -> list[Module]:
        """The modules that a path goes through, up to the one that defines what it names.

        Empty for a path that leads out of the workspace, or to something local to a function.
        """
        first, *rest = path
        if first in self.crates and rest:
            return self._follow(self.crates[first], rest, set())
        return self._follow(module, path, set())

    def _follow(self, module, path, seen):
        if not path:
            return [module]
        first, *rest = path
        if (module, first) in seen:
            return []
        seen = seen | {(module, first)}
        known = {"self": module, "super": module.parent}
        known["crate"] = self.crates[f"arcwise_{module.name[0]}"]
        # A function may share its name with the module that it comes from.
        is_item = not rest and first in module.imported
        if inner := known.get(first) or (not is_item and module.children.get(first)):
            return self._follow(inner, rest, seen if first != "super" else set())
        if first in module.defined and not (rest and first in module.imported):
            return [module]
        if first in module.imported:
            sources = [(*module.imported[first], *rest)]
        elif first in self.crates:
            return self._follow(self.crates[first], rest, seen)
        else:
            sources = [(*glob, *path) for glob in module.globs]
        for source in sources:
            onward = self._follow(module, source, seen - {(module, source[0])} | {(module, first)})
            if onward:
                return [module, *onward]
        return []

    def _open(self, file, name, parent):
        words = [match["kept"] for match in TOKEN.finditer(file.read_text("utf-8"))]
        module = Module(file, name, parent)
        self._read(module, [word for word in words if word] + ["}"], 0)
        return module

    def _read(self, module, words, at):
        """Reads up to the brace that closes the module, and returns the position after it."""
        self.modules.append(module)
        depth = 0
        while depth >= 0:
            word, before = words[at], words[at - 1]
            if word == "#" and words[at : at + 7] == ONLY_IN_TESTS:
                at = after_item(words, at + 7)
            elif word == "mod":
                at = self._read_child(module, words, at + 1)
            elif word == "use" and words[at + 1] != "<":
                paths = module.exported if before in ("pub", ")") else module.used
                at = read_use(module, paths, words, at + 1, ())
            elif word.isidentifier() and before not in (".", "::"):
                if depth == 0 and before in DEFINES:
                    module.defined.add(word)
                path, at = read_path(words, at)
                if len(path) > 1 or word[0].isupper() or words[at] == "(":
                    module.used.add(path)
            else:
                depth += (word == "{") - (word == "}")
                at += 1
        return at

    def _read_child(self, module, words, at):
        child, name = words[at], (*module.name, words[at])
        if words[at + 1] == "{":
            module.children[child] = Module(module.file, name, module)
            return self._read(module.children[child], words, at + 2)
        is_index = module.file.stem in ("lib", "mod")
        folder = module.file.parent if is_index else module.file.with_suffix("")
        files = [folder / f"{child}.rs", folder / child / "mod.rs"]
        module.children[child] = self._open(next(filter(Path.exists, files)), name, module)
        return at + 2


def read_path(words, at):
    end = at + 1
    while words[end] == "::" and words[end + 1].isidentifier():
        end += 2
    return tuple(words[at:end:2]), end


def read_use(module, paths, words, at, prefix):
    if words[at] == "*":
        module.globs.append(prefix)
        paths.add(prefix)
        return at + 1
    if words[at] == "{":
        at += 1
        while words[at] != "}":
            at = read_use(module, paths, words, at, prefix)
            at += words[at] == ","
        return at + 1
    path, at = read_path(words, at)
    path = prefix if path == ("self",) else prefix + path
    if words[at] == "::":
        return read_use(module, paths, words, at + 1, path)
    name, at = (words[at + 1], at + 2) if words[at] == "as" else (path[-1], at)
    module.imported[name] = path
    paths.add(path)
    return at


def after_item(words, at):
    depth = 0
    while True:
        word, at = words[at], at + 1
        depth += (word in "{[(") - (word in "}])")
        if depth == 0 and word in ";},":
            return at

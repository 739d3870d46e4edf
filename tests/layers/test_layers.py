"""Each folder of cmodel/, sw-compiler/ and fw/ uses only itself and the folders before it.

A use is an #include, or a symbol that one object file needs from another.
"""

import re
from functools import cache
from graphlib import TopologicalSorter

import pytest
from tools import BUILD, ROOT, run

LAYERS = {
    "cmodel": ["base", "units", "engine", "check", "inspect"],
    "sw-compiler": ["support", "ir", "analysis", "job", "transform", "audit", "driver", "compare"],
}
PUBLIC = ROOT / "cmodel/include"


def files(tree, pattern):
    return sorted(path for path in (ROOT / tree).rglob(pattern) if PUBLIC not in path.parents)


@cache
def symbols(source):
    """(name, flags, section) of each symbol in the source's object file."""
    table = run("objdump", "-t", BUILD / "obj" / source.relative_to(ROOT).with_suffix(".o")).stdout
    rows = re.findall(r"^\w+ (.{7}) (\S+)\t\w+ (?:\.hidden )?(\S+)$", table, re.M)
    assert rows, source
    return [(name, flags, section) for flags, section, name in rows]


@cache
def definers(tree):
    return {
        name: source
        for source in files(tree, "*.c")
        for name, flags, _ in symbols(source)
        if flags.startswith("g")
    }


def layer(tree, path):
    """A public header is in the last layer that it draws on, by a function or an #include."""
    if PUBLIC not in path.parents:
        return LAYERS[tree].index(path.relative_to(ROOT / tree).parts[0])
    code = re.sub(r"//.*", "", path.read_text())
    declared = [definers(tree).get(name) for name in re.findall(r"\b(bulk_\w+)\(", code)]
    return max((layer(tree, p) for p in [*declared, *included(tree, path)] if p), default=0)


def included(tree, path):
    names = re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.M)
    folders = [path.parent, PUBLIC if tree == "cmodel" else ROOT / tree]
    found = [(folder / name).resolve() for name in names for folder in folders]
    return [header for header in found if header.is_file() and header != path]


def called(tree, source):
    needed = [name for name, _, section in symbols(source) if section == "*UND*"]
    return [definers(tree)[name] for name in needed if name in definers(tree)]


@pytest.mark.parametrize("tree", LAYERS)
def test_no_layer_uses_a_later_one(tree):
    uses = [(path, used) for path in files(tree, "*.[ch]") for used in included(tree, path)]
    uses += [(path, used) for path in files(tree, "*.c") for used in called(tree, path)]
    assert len(uses) > 100
    assert not {
        f"{path.relative_to(ROOT)} uses {used.relative_to(ROOT)}"
        for path, used in uses
        if layer(tree, used) > layer(tree, path)
    }


def test_no_layer_of_the_firmware_uses_a_later_one():
    order = ["kernel", "thread", "libc", "task", "boot"]
    defined, needed, late = {}, [], set()
    for rank, folder in enumerate(order):
        for source in sorted((ROOT / "fw" / folder).iterdir()):
            headers = re.findall(r'^#include "(\w+)/', source.read_text(), re.M)
            late |= {f"{source.name} includes {h}/" for h in headers if order.index(h) > rank}
            if source.suffix in (".c", ".S"):
                built = BUILD / "fw" / folder / f"{source.name}.o"
                for name, kind, *_ in map(str.split, run("nm", "-gP", built).stdout.splitlines()):
                    if kind == "U":
                        needed.append((rank, source.name, name))
                    else:
                        defined[name] = rank
    assert len(needed) > 100
    late |= {
        f"{source} uses {name}" for rank, source, name in needed if defined.get(name, 0) > rank
    }
    assert not late


def test_the_folders_within_cmodels_layers_form_no_circle():
    folders = TopologicalSorter()
    for source in files("cmodel", "*.c"):
        folders.add(source.parent, *{p.parent for p in called("cmodel", source)} - {source.parent})
    assert len(list(folders.static_order())) > len(LAYERS["cmodel"])


def test_cmodel_is_a_well_behaved_library():
    """It has no global state, keeps to its prefix, and leaves the process to its caller."""
    faults = []
    for source in files("cmodel", "*.c"):
        for name, flags, section in symbols(source):
            writable = re.match(r"\.t?(data|bss)|\*COM", section) and ".rel.ro" not in section
            # bulk_allocate() is documented to end a process that is out of memory.
            ends = name in ("exit", "signal", "sigaction") and source.name != "system.c"
            if (
                (writable and "d" not in flags)
                or (flags.startswith("g") and not name.startswith("bulk_"))
                or (section == "*UND*" and ends)
            ):
                faults.append(f"{source.relative_to(ROOT)}: {name}")
    assert not faults

"""Lists what an installation offers to C programs, and writes a client that uses all of a list.

    python3 tests/release/interface.py INSTALLATION >interface.txt

Each line of the list is a kind of thing, its name, and its type or value, separated by tabs. A
`header` line says where the lines after it are declared.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Entry = tuple[str, str, str]

# These count the members of a set that may grow, so a client relies on the name but not the value.
GROWS = re.compile(r"_(COUNT|BITS|EVENTS|REASONS|WAITS|KINDS|CLASSES|COUNTERS)$")


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def declarations(header: Path, include: Path) -> Iterator[Entry]:
    """Those of the header itself, and not of the ones that it includes."""
    dump = "-fsyntax-only", "-Xclang", "-ast-dump=json"
    tree = json.loads(output_of("clang-19", "-xc", "-I", include, *dump, header))
    for node in tree["inner"]:
        place = node["loc"].get("expansionLoc", node["loc"])
        if not place or "includedFrom" in place or node.get("isImplicit"):
            continue
        inner: list[Any] = node.get("inner", [])
        if node["kind"] in ("FunctionDecl", "VarDecl"):
            yield "symbol", node["name"], node["type"]["qualType"]
        elif node["kind"] == "EnumDecl":
            yield from (("constant", constant["name"], "") for constant in inner)
        elif node["kind"] == "RecordDecl" and "name" in node:
            for field in inner:
                if field["kind"] == "FieldDecl" and "name" in field:
                    # An array may grow, and an unnamed type cannot be written down.
                    kind = field["type"]["qualType"]
                    is_fixed = (
                        "[" not in kind and "unnamed" not in kind and "isBitfield" not in field
                    )
                    yield "member", f"{node['name']}.{field['name']}", kind if is_fixed else ""
    for name in re.findall(r"^#define (BULK_\w+) +[(\dB]", header.read_text(), re.M):
        yield "constant", name, ""


def values_of(names: list[str], header: Path, include: Path) -> dict[str, str]:
    lines = "".join(f'printf("%#llx\\n", (unsigned long long)({name}));' for name in names)
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "values.c"), Path(folder, "values")
        source.write_text(f'#include "{header}"\n#include <stdio.h>\nint main(void) {{{lines}}}')
        output_of("gcc", "-I", include, source, "-o", program)
        return dict(zip(names, output_of(program).split(), strict=True))


def firmware_functions(installation: Path) -> Iterator[Entry]:
    """Those of C, POSIX and the task library. The rest are the firmware's own business."""
    symbols = output_of("llvm-nm-19", "-gU", installation / "lib/openbulk/firmware.o")
    for name in re.findall(r" [TW] ([a-z]\w*)$", symbols, re.M):
        if not name.startswith("bulk_") or name in (
            "bulk_schedule",
            "bulk_before",
            "bulk_run_tasks",
        ):
            yield "firmware", name, ""


def interface(installation: Path) -> Iterator[Entry]:
    include = installation.resolve() / "include"
    for header in sorted(include.rglob("*.h")):
        if header.name == "systemc.h":  # C++, which tests/install builds a client of
            continue
        yield "header", str(header.relative_to(include)), ""
        entries = list(dict.fromkeys(declarations(header, include)))
        fixed = [name for kind, name, _ in entries if kind == "constant" and not GROWS.search(name)]
        values = values_of(fixed, header, include)
        yield from ((kind, name, values.get(name, detail)) for kind, name, detail in entries)
    yield from firmware_functions(installation)


def read(path: Path) -> list[Entry]:
    rows = ((line + "\t").split("\t") for line in path.read_text().splitlines())
    return [(row[0], row[1], row[2]) for row in rows]


def use_of(kind: str, name: str, detail: str) -> str:
    """C that compiles and links only while the entry holds."""

    def has_type(expression: str) -> str:
        same = f"__builtin_types_compatible_p(__typeof__({expression}), {detail})"
        return f'_Static_assert({same}, "the type of {name} has changed");'

    if kind == "symbol":
        return f"{has_type(name)} const void *use_{name} = (const void *)&{name};"
    if kind == "member":
        structure, member = name.split(".")
        expression = f"((struct {structure} *)0)->{member}"
        return has_type(expression) if detail else f'_Static_assert(sizeof({expression}, 1), "");'
    holds = f"(unsigned long long)({name}) == {detail}" if detail else f"sizeof({name})"
    return f'_Static_assert({holds}, "the value of {name} has changed");'


def client(entries: list[Entry]) -> list[str]:
    """A source file for each header, since a user may have included just that one."""
    sources = []
    for kind, name, detail in entries:
        if kind == "header":
            sources.append(f"#include <{name}>\n")
        elif kind != "firmware":
            sources[-1] += use_of(kind, name, detail) + "\n"
    return sources


if __name__ == "__main__":
    for entry in interface(Path(sys.argv[1])):
        print("\t".join(entry).rstrip())

"""The compiler's table of library functions agrees with the headers that programs include."""

import re

from tools import BUILD, ROOT, run

TABLE = ROOT / "sw-compiler/analysis/library_table.c"
ENTRY = re.compile(r'\{((?:\s*"[^"]*")+),\s*ROLE_\w+,\s*"([^"]*)",\s*([^}]*)\}')
HEADERS = """assert.h bulk/roi.h bulk/task.h ctype.h fcntl.h getopt.h inttypes.h libgen.h malloc.h
    math.h pthread.h sched.h semaphore.h setjmp.h stdio.h stdlib.h string.h strings.h sys/mman.h
    sys/resource.h sys/stat.h sys/sysinfo.h sys/time.h sys/times.h time.h unistd.h"""
# For each letter, the parameters that it may describe: `p` is a pointer, and `n` a number.
PARAMETERS = {"-": "n", "?": "[np]", "k": "[np]", "P": r"p\.", "S": r"p\."}


def listed_functions():
    for names, uses, traits in ENTRY.findall(TABLE.read_text()):
        suffixes = ["", "f"] if "HAS_FLOAT_VARIANTS" in traits else [""]
        for name in names.replace('"', " ").split():
            if not name.startswith(("llvm.", "__atomic_")):
                yield from ((name + suffix, uses) for suffix in suffixes)


def prototypes(folder, names):
    """For each function its parameters as letters, and a final dot if it takes more."""
    source, firmware = folder / "all.c", BUILD / "lib/openbulk"
    includes = "".join(f"#include <{header}>\n" for header in HEADERS.split())
    source.write_text(f"{includes}void *all[] = {{{', '.join(names)}}};")
    options = ["-isystem", firmware / "include", f"@{firmware}/cc.options", "-D_GNU_SOURCE"]
    code = run("clang-19", *options, "-w", "-S", "-emit-llvm", source, "-o", "-").stdout
    letters = {"ptr": "p", "...": "."}
    return {
        name: "".join(letters.get(p.split()[0], "n") for p in parameters.split(",") if p)
        for name, parameters in re.findall(r"^declare [^@]*@(\w+)\((.*)\)", code, re.M)
    }


def test_every_entry_fits_its_prototype(tmp_path):
    functions = dict(listed_functions())
    found = prototypes(tmp_path, functions)
    assert len(found) > 300
    wrong = {}
    for name, uses in functions.items():
        pattern = "".join(u if u == "*" else PARAMETERS.get(u, "p") for u in uses)
        # open() takes its mode as a variable argument.
        pattern += r"\.?" if uses.endswith("-*") else ""
        # A header may define a function inline, or give it another name.
        if name in found and not re.fullmatch(pattern, found[name]):
            wrong[name] = (uses, found[name])
    assert wrong == {}


def test_every_way_to_start_a_thread_or_a_handler_is_known():
    """A program that names none of the starters is compiled as if it shared nothing."""
    firmware = BUILD / "lib/openbulk/firmware.o"
    listing = run("riscv64-unknown-elf-objdump", "-r", firmware).stdout
    sections = re.findall(r"FOR \[\.text\.(\w+)\]:\n(.*?)\n\n", listing, re.S)
    calls = {name: set(re.findall(r"R_RISCV_CALL\w* +(\w+)", text)) for name, text in sections}
    starters = {"pthread_create", "sigaction"}
    while more := {name for name, called in calls.items() if called & starters} - starters:
        starters |= more
    public = set(re.findall(r" [TW] (\w+)", run("nm", firmware).stdout))
    listed = re.search(r"library_starters\[\] =(.*?);", TABLE.read_text(), re.S)[1]
    starters.discard("sigignore")  # it has no handler to install
    assert starters & public <= set(listed.replace('"', " ").split())

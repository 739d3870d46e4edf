"""bulkcc as a stand-in for cc."""

import json
import re

import pytest
from tools import BIN, bulkcc, bulksim, run

SOURCES = {
    "main.c": """
        #include <math.h>
        #include <stdio.h>
        #include "parts.h"
        int main(int argc, char **argv) {
            printf("%d %d %d\\n", twice(FACTOR), from_assembly(), (int)sqrt(argc * 81.0));
            return 0;
        }""",
    "include/parts.h": "int twice(int);\nint from_assembly(void);\n",
    "twice.c": "int twice(int n) { return 2 * n; }\n",
    "unused.c": "int missing(void);\nint unused(void) { return missing(); }\n",
    "part.S": "#define VALUE 7\n.globl from_assembly\nfrom_assembly: li a0, VALUE\nret\n",
    "empty.c": "int main(void) { return 0; }\n",
    "Makefile": """
CFLAGS = -O2 -g -std=c11 -Wall -pthread -MD -Iinclude -DFACTOR=21
prog: main.o part.o libparts.a
\t$(CC) -pthread main.o part.o -L. -lparts -lm -o $@
libparts.a: twice.o unused.o
\tar rc $@ $^
-include *.d
""",
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "include").mkdir()
    for name, text in SOURCES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


def output_of(elf):
    return bulksim("--engine", "model", elf).stdout


def test_a_makefile_with_objects_assembly_an_archive_and_dependencies(tmp_path):
    make = ["make", f"CC={BIN / 'bulkcc'}", "prog"]
    run(*make)
    assert output_of("prog") == "42 7 9\n"
    assert "include/parts.h" in (tmp_path / "main.d").read_text()
    run(*make, "-q")
    run(*make, "-q", "-W", "include/parts.h", status=1)


@pytest.mark.parametrize("level", ["-O0", "-O1", "-Os", "-O3"])
def test_one_command_at_each_level(level):
    bulkcc(level, "-Iinclude", "-D", "FACTOR=4", "main.c", "twice.c", "part.S", "-lm")
    assert output_of("a.out") == "8 7 9\n"


def test_preprocessing():
    assert "twice(5)" in bulkcc("-E", "-Iinclude", "-DFACTOR=5", "main.c").stdout
    assert "li a0, 7" in bulkcc("-E", "part.S").stdout
    assert "main.o: main.c include/parts.h" in bulkcc("-MM", "-Iinclude", "main.c").stdout


def test_assembly_output_links_again():
    bulkcc("-S", "twice.c")
    bulkcc("-Iinclude", "-DFACTOR=3", "main.c", "twice.s", "part.S")
    assert output_of("a.out") == "6 7 9\n"


def test_assembly_output_with_regions_links_again(tmp_path):
    (tmp_path / "locked.c").write_text("""
        #include <pthread.h>
        pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
        int total;
        int twice(int n) {
            for (int i = 0; i < n; i++) {
                pthread_mutex_lock(&lock); total += 2; pthread_mutex_unlock(&lock);
            }
            return total;
        }""")
    bulkcc("-S", "locked.c")
    assert ".insn" in (tmp_path / "locked.s").read_text()
    bulkcc("--sc=order", "-Iinclude", "-DFACTOR=300", "main.c", "locked.s", "part.S")
    assert output_of("a.out") == "600 7 9\n"
    bulksim("--engine", "model", "--ordering", "sc", "a.out", status=125)


def test_standard_input_and_response_files(tmp_path):
    (tmp_path / "options").write_text("-x c - -o 'my program'")
    bulkcc("@options", input='#include <stdio.h>\nint main(void) { puts("hi"); }')
    assert output_of("my program") == "hi\n"


def test_objects_remember_their_mode(tmp_path):
    def mode(*arguments):
        bulkcc(*arguments, "--report=report.json")
        return json.loads((tmp_path / "report.json").read_text())["sc"]

    bulkcc("-c", "--sc=order", "empty.c")
    bulkcc("-c", "--sc=off", "twice.c")
    assert mode("empty.c") == "regions"
    assert mode("empty.o") == "order"
    assert mode("empty.o", "twice.o", "--sc=fences") == "fences"
    assert "give --sc" in bulkcc("empty.o", "twice.o", status=1).stderr


def test_builds_repeat_exactly(tmp_path):
    source = BIN.parent.parent / "tests/compiler/programs/transfers.c"
    bulkcc(source, "-o", "a.elf")
    first = (tmp_path / "a.elf").read_bytes()
    bulkcc(source, "-o", "a.elf")
    assert (tmp_path / "a.elf").read_bytes() == first


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.c"], "absent.c"),
        (["twice.c"], "no main"),
        (["empty.c", "twice.c", "twice.c"], "multiple definition of 'twice'"),
        (["main.c"], "parts.h"),
        (["-Iinclude", "-DFACTOR=1", "main.c", "part.S"], "twice"),
        (["--sc=strong", "empty.c"], "regions"),
        (["--l1-ways=3", "empty.c"], "--l1-ways"),
        (["empty.c", "-o", "empty.c"], "overwrite"),
        (["empty.c", "damaged.o"], "damaged.o"),
    ],
)
def test_mistakes_are_named_and_leave_no_output(tmp_path, arguments, message):
    (tmp_path / "damaged.o").write_bytes(b"BC\xc0\xde" + bytes(40))
    assert message in bulkcc(*arguments, status=1).stderr
    assert not (tmp_path / "a.out").exists()
    assert (tmp_path / "empty.c").read_text() == SOURCES["empty.c"]


@pytest.mark.parametrize("mode", ["off", "order", "regions"])
def test_loads_that_may_miss_start_before_any_is_used(mode, tmp_path):
    source = "int f(int *a, int *b, int *c, int i) { return a[9 * i] / 3 + (b[i] ^ c[7 * i]); }"
    (tmp_path / "a.c").write_text(source)
    code = bulkcc("-O2", f"--sc={mode}", "-S", tmp_path / "a.c", "-o", "-").stdout
    instructions = re.findall(r"^\t(lw|mulh|xor)\t", code, re.MULTILINE)
    assert instructions[:3] == ["lw"] * 3 and len(instructions) == 5


def test_undefined_behaviour_can_be_made_to_trap(tmp_path):
    source, elf = tmp_path / "a.c", tmp_path / "a.elf"
    source.write_text("int main(int argc, char **argv) { return argc + 2147483646 < 0; }")
    refusal = bulkcc("-fsanitize=undefined", source, "-o", elf, status=1).stderr
    assert "without -fsanitize-trap" in refusal
    bulkcc("-fsanitize=undefined", "-fsanitize-trap", source, "-o", elf)
    bulksim("--engine=model", elf)
    assert "illegal instruction" in bulksim("--engine=model", elf, "2", status=132).stderr

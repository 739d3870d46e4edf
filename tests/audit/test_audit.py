"""bulkcc --audit. Each kind of claim is made false in an ELF, and the run must say so."""

import struct
from pathlib import Path

import pytest
from tools import ROOT, bulkcc, bulksim, bulksim_stats, run

SOURCE = Path(__file__).parent / "claims.c"
MODEL = ["--engine", "model", "--max-cycles", "20M"]
REFUSED, FALSE_CLAIM = 125, 126

# From <bulk/claims.h>: the tables in their order, and the words of an entry.
TABLES = {
    "locations": "function file line column inlined_at",
    "objects": "kind flags name location size",
    "sites": "kind flags location size callee object proof uses use_count targets target_count "
    "disjoint disjoint_count",
    "uses": "size writes places place_count",
    "places": "object offset stride span period",
    "indices": "index",
    "text": "characters",
}
OBJECT_FUNCTION, SITE_WRITES, SITE_UNREACHABLE, SITE_CALL = 5, 2, 64, 3


def line_of(comment):
    lines = SOURCE.read_text().splitlines()
    return next(n for n, line in enumerate(lines, 1) if line.endswith(f"// {comment}"))


def place_of(comment):
    return f"claims.c:{line_of(comment)}:"


class Claims:
    """The tables in an ELF's bytes. `claims["sites", 3, "flags"]` is one word."""

    def __init__(self, elf):
        self.image = bytearray(elf.read_bytes())
        sections = run("readelf", "-SW", elf).stdout.split()
        self.start = int(sections[sections.index(".bulk.audit") + 3], 16)
        header = struct.Struct(f"<8x{len(TABLES)}I")
        self.tables, at = {}, self.start + header.size
        for name, size in zip(TABLES, header.unpack_from(self.image, self.start), strict=True):
            self.tables[name] = range(at, at + size, 4 * len(TABLES[name].split()))
            at += size

    def offset(self, table, index, field):
        return self.tables[table][index] + 4 * TABLES[table].split().index(field)

    def __getitem__(self, key):
        return struct.unpack_from("<I", self.image, self.offset(*key))[0]

    def __setitem__(self, key, value):
        struct.pack_into("<I", self.image, self.offset(*key), value)

    def site(self, comment):
        """The write or the call on that line."""
        return next(
            i
            for i in range(len(self.tables["sites"]))
            if self["locations", self["sites", i, "location"], "line"] == line_of(comment)
            and (self["sites", i, "flags"] & SITE_WRITES or self["sites", i, "kind"] == SITE_CALL)
        )

    def run(self, folder, status=FALSE_CLAIM, machine=MODEL):
        (folder / "false.elf").write_bytes(self.image)
        return bulksim(*machine, folder / "false.elf", status=status).stderr


@pytest.fixture(scope="module")
def elf(tmp_path_factory):
    path = tmp_path_factory.mktemp("audit") / "claims.elf"
    bulkcc("--audit", SOURCE, "-o", path)
    return path


def assert_has(said, *parts):
    assert [part for part in parts if part not in said] == [], said


def test_true_claims_pass_and_are_counted(elf, tmp_path):
    accesses = bulksim_stats(tmp_path, *MODEL, elf)["audited_accesses"]
    assert accesses >= 10
    said = bulksim(*MODEL, "--check", elf).stderr
    assert f"claims held for all {accesses} accesses" in said
    assert "--audit" not in said


def test_an_ordinary_run_points_to_the_audit(tmp_path):
    bulkcc(SOURCE, "-o", tmp_path / "a.elf")
    assert_has(bulksim(*MODEL, "--check", tmp_path / "a.elf").stderr, "machine code", "--audit")
    assert bulksim_stats(tmp_path, *MODEL, tmp_path / "a.elf")["audited_accesses"] == 0


@pytest.mark.parametrize("machine", [MODEL, []], ids=["model", "cosim"])
def test_a_freed_access_that_races(elf, tmp_path, machine):
    claims = Claims(elf)
    proof = claims["sites", claims.site("worker's guarded write"), "proof"]
    claims["sites", claims.site("worker's racy write"), "proof"] = proof
    said = claims.run(tmp_path, machine=machine)
    assert_has(said, place_of("worker's racy write"), place_of("main's racy write"))
    assert_has(said, "races with nothing", "Analysis: ", "locks", "global 'racy'")


def test_a_pointer_to_another_object(elf):
    said = bulksim(*MODEL, elf, "global", status=FALSE_CLAIM).stderr
    assert_has(said, place_of("write through a copy"), "writes only\n    global 'left'")
    assert_has(said, "Analysis: points-to", "Location is global 'right'")


def test_a_second_user_of_a_private_stack(elf):
    said = bulksim(*MODEL, elf, "local", status=FALSE_CLAIM).stderr
    assert_has(said, place_of("write through a copy"), place_of("the local"), "private stacks")


def test_a_library_call_at_another_offset(elf, tmp_path):
    claims = Claims(elf)
    use = claims["sites", claims.site("the library's write"), "uses"]
    claims["places", claims["uses", use, "places"], "offset"] = 3
    claims["places", claims["uses", use, "places"], "period"] = 0
    said = claims.run(tmp_path)
    assert_has(said, place_of("the library's write"), place_of("the block"), "#0 strncpy")
    assert_has(said, "from offset 3", "offset 2,", "library table")


def test_disjoint_accesses_that_overlap(elf, tmp_path):
    claims = Claims(elf)
    pair = [claims.site("worker's guarded write"), claims.site("main's guarded write")]
    for i, site in enumerate(pair):
        claims["indices", i, "index"] = pair[1 - i]
        claims["sites", site, "disjoint"], claims["sites", site, "disjoint_count"] = i, 1
    # Those entries may have been the targets of calls.
    for i in range(len(claims.tables["objects"])):
        claims["objects", i, "flags"] |= claims["objects", i, "kind"] == OBJECT_FUNCTION
    said = claims.run(tmp_path)
    assert_has(said, "never overlaps", place_of("worker's guarded write"))
    assert_has(said, place_of("main's guarded write"))


def test_unreachable_code_that_runs(elf, tmp_path):
    claims = Claims(elf)
    claims["sites", claims.site("worker's racy write"), "flags"] |= SITE_UNREACHABLE
    assert_has(claims.run(tmp_path), "never runs", place_of("worker's racy write"), "thread T1")


def test_a_call_that_the_call_graph_lacks(elf, tmp_path):
    claims = Claims(elf)
    for i in range(len(claims.tables["objects"])):
        claims["objects", i, "flags"] *= claims["objects", i, "kind"] != OBJECT_FUNCTION
    assert_has(claims.run(tmp_path), "'main'", "no such caller", "call graph")


def test_damaged_claims_are_refused(elf, tmp_path):
    for key in [("sites", 1, "uses"), ("objects", 1, "name"), ("locations", 1, "inlined_at")]:
        claims = Claims(elf)
        claims[key] = 1 << 30
        assert "damaged" in claims.run(tmp_path, REFUSED)
    claims.image[claims.start] += 1
    assert "build the program again" in claims.run(tmp_path, REFUSED)


def test_what_the_audit_cannot_follow_is_refused(elf, tmp_path):
    run("riscv64-unknown-elf-strip", elf, "-o", tmp_path / "stripped.elf")
    assert "stripped" in bulksim(*MODEL, tmp_path / "stripped.elf", status=REFUSED).stderr
    said = bulkcc("--audit", "-nostartfiles", SOURCE, "-o", tmp_path / "a.elf", status=1).stderr
    assert "--audit needs the firmware" in said


@pytest.mark.verify
@pytest.mark.parametrize(
    ("mode", "ordering"), [("regions", "bulk"), ("order", "sc"), ("fences", "rc")]
)
@pytest.mark.parametrize(
    "program",
    [*sorted(ROOT.glob("tests/compiler/promise/*.c")), *sorted(ROOT.glob("fw/examples/*.c"))],
    ids=lambda path: path.stem,
)
def test_the_claims_hold_for_the_hard_cases(tmp_path, program, mode, ordering):
    bulkcc("-w", "--audit", f"--sc={mode}", program, "-o", tmp_path / "a.elf")
    bulksim(*MODEL, "--ordering", ordering, tmp_path / "a.elf")


def test_the_library_may_read_on_within_a_strings_last_word(tmp_path):
    """Five strings of five bytes lie side by side, so one of the first four starts a word."""
    copies = "".join(f'strcpy(copy, "{letter * 4}");' for letter in "abcde")
    (tmp_path / "a.c").write_text(
        f"#include <string.h>\n_Alignas(4) char copy[8]; int main(void) {{ {copies} }}"
    )
    bulkcc("--audit", "-fno-builtin", tmp_path / "a.c", "-o", tmp_path / "a.elf")
    bulksim("--engine", "model", tmp_path / "a.elf")


def test_the_read_of_a_table_is_not_laid_to_the_assembly_before_it(tmp_path):
    (tmp_path / "a.c").write_text("""
        static const int table[] = {3, 0, 5}; int word;
        int main(int argc, char **argv) {
            __asm__ volatile("sw zero, %0" : "=m"(word) : : "memory"); return table[argc]; }""")
    bulkcc("--audit", tmp_path / "a.c", "-o", tmp_path / "a.elf")
    bulksim("--engine", "model", tmp_path / "a.elf")

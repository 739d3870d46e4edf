"""bulklitmus: what it reads, what it refuses, and that it both passes and fails when it should."""

import re
import time

import pytest
from machines import FENCE_POLICIES
from tools import BIN, BUILD, run, settings
from tools import PUBLIC_LITMUS as PUBLIC

OWN = BUILD / "share/openbulk/litmus"
needs_public = pytest.mark.skipif(not PUBLIC.is_dir(), reason=f"no public tests in {PUBLIC}")

SB = """\
RISCV SB
{
0:x6=x; 0:x8=y;
1:x6=y; 1:x8=x;
}
 P0          | P1          ;
 li x5,1     | li x5,1     ;
 sw x5,0(x6) | sw x5,0(x6) ;
 lw x7,0(x8) | lw x7,0(x8) ;
exists (0:x7=0 /\\ 1:x7=0)
"""
SB_STATES = ["0:x7=0; 1:x7=1;", "0:x7=1; 1:x7=0;", "0:x7=1; 1:x7=1;"]

FORMS = """\
RISCV forms+1.x
"a { quoted
 heading"
Cycle=Rfe PodRR (* a { comment (* in a comment *) *)
{ uint16_t h = 0xfffe; int *p = &v; [v] = -2; int8_t b;
  P0:a0 = p; 0:a1=h; 0:a2=b; 1:fp=v; }
 P0                  | P1                         ;
 lw t0,0(a0)         | li t0,0x12345fff           ;
 lw t1,(t0)          | amoswap.w.aq.rl t1,t0,(s0) ;
 lh t2,0(a1) (* | *) | bnez t1,END                ;
 sb t2,0(a2)         | li t1,9                    ;
 fence.tso           | END:                       ;
locations [0:t0; b; h; 1:t1]
filter not (0:t2 = 0) \\/ false
forall 0:t1 = 0xfffffffe => ~[v] != 0x12345fff /\\ true"""


def bulklitmus(*arguments, **options):
    return run(BIN / "bulklitmus", *arguments, **options)


def write(folder, text, name="test.litmus"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


def histogram(log):
    return {state: int(count) for count, state in re.findall(r"^(\d+)[:*]> (.*)", log, re.M)}


def enumerated(path):
    lines = bulklitmus("--enumerate", path).stdout.splitlines()
    return lines[2 : 2 + int(lines[1].split()[1])]


def summary(result):
    """The allowed states that were seen, all of them, and the tests that showed another."""
    found = re.search(r"saw (\d+) of the (\d+) allowed states; (\d+) tests", result.stderr)
    return [int(number) for number in found.groups()]


def test_log_has_the_format_of_litmus7(tmp_path):
    log = bulklitmus("--runs", 64, write(tmp_path, SB)).stdout
    assert log.startswith("Test SB Allowed\nHistogram (3 states)\n")
    assert log.endswith("is NOT validated\nObservation SB Never 0 64\n\n")
    assert list(histogram(log)) == SB_STATES and sum(histogram(log).values()) == 64


def test_rc_breaks_sc_and_the_runner_says_so(tmp_path):
    result = bulklitmus(
        "--ordering=rc", "--runs=96", "--expect-sc", write(tmp_path, SB), status=126
    )
    assert "*> 0:x7=0; 1:x7=0;" in result.stdout and "Observation SB Sometimes" in result.stdout
    assert "SC does not allow 0:x7=0; 1:x7=0;" in result.stderr


@pytest.mark.parametrize(
    "ordering, names",
    [
        ("bulk", "MP IRIW R+lrscs 2+2W+halves SB+amos"),
        ("sc", "SB WRC CoRR LB+ctrlfenceis"),
        ("rc", "SB+fences MP+fence.tsos R+fences CoRW"),
    ],
)
def test_rtl_is_sc(ordering, names):
    files = [OWN / f"{name}.litmus" for name in names.split()]
    result = bulklitmus("--ordering", ordering, "--runs", 40, "--expect", OWN / "sc.log", *files)
    seen, allowed, _ = summary(result)
    assert seen >= 0.7 * allowed


def test_model_is_sc_on_every_generated_test():
    result = bulklitmus("--engine=model", "--runs=24", "--expect", OWN / "sc.log", OWN)
    assert result.stdout.count(" Never 0 24\n") == len(list(OWN.glob("*.litmus"))) > 80


def test_every_form_runs_as_it_enumerates(tmp_path):
    path = write(tmp_path, FORMS)
    states = [
        f"0:x5=v; 0:x6={read}; 1:x6=-2; b=-2; h=65534; v=305422335;" for read in (-2, 305422335)
    ]
    log = bulklitmus("--runs", 48, path).stdout
    assert enumerated(path) == list(histogram(log)) == states
    assert "Test forms+1.x Required" in log and "Always 48 0" in log


@pytest.mark.parametrize(
    "text",
    [
        SB.replace("\n", "\r\n").encode("utf-8-sig"),
        SB.replace("\n", "\r").encode(),
        SB.encode("utf-16"),
        ("\n" + SB.replace(" ", "\t").replace(",", " ,\xa0").replace("=", " = ").strip()).encode(),
    ],
    ids=["windows", "cr", "utf-16", "spacing"],
)
def test_what_editors_leave(tmp_path, text):
    assert enumerated(write(tmp_path, text)) == SB_STATES


@pytest.mark.parametrize(
    "old, new, status, message",
    [
        ("lw x7,0(x8) |", "ld x7,0(x8) |", 0, "9: ld is a 64-bit instruction; skipped"),
        ("li x5,1     |", "li.aq x5,1 |", 125, "7: unknown instruction 'li.aq'"),
        ("0:x6=x;", "0:x9=P1:L;", 0, "3: only a thread's own registers"),
        ("0:x6=x;", "0:x9=P0:L;", 125, "3: this thread has no label L"),
        ("li x5,1     |", "ret |", 125, "P0 traps"),
        ("0:x6=x;", "uint64_t x;", 0, "3: uint64_t is a 64-bit type"),
        ("RISCV", "AArch64", 0, "1: a test for AArch64"),
        (" li x5,1     | li x5,1     ;\n", " nop | ;\n" * 200, 0, "longer than the limit"),
        ("li x5,1     |", "lo x5,1 |", 125, "7: unknown instruction 'lo'"),
        ("li x5,1     |", "li x32,1 |", 125, "7: expected a register, not 'x32'"),
        ("li x5,1     |", "ori x5,x0,4096 |", 125, "7: 4096 is outside the range"),
        ("li x5,1     |", "bne x5,x0,L |", 125, "7: this thread has no label L"),
        ("li x5,1     |", "", 125, "7: expected '|', not ';'"),
        ("1:x6=y;", "2:x6=y;", 125, "4: there is no thread 2"),
        ("1:x7=0)", "5:x7=0)", 125, "10: there is no thread 5"),
        ("1:x7=0)", "1:x7=0", 125, "10: expected ')', but the file ends"),
        ("exists", "(* exists", 125, "10: this comment is never closed"),
        ("exists (", "exists " + "(" * 9999, 125, "10: the condition is nested too deeply"),
        ("lw x7,0(x8) |", "add x8,x8,2 | ;lw x7,0(x8) |", 125, "9: P0 traps"),
        ("lw x7,0(x8) |", "lw x7,64(x8) |", 125, "9: P0 accesses memory outside"),
        ("li x5,1     |", "L: j L |", 124, "1: deadlock"),
        (SB, "", 125, "1: expected 'RISCV'"),
        (SB, "\0", 125, "not a text file"),
        (SB, " " * 2**21, 125, "limit"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_bad_test_is_named_and_the_others_run(tmp_path, old, new, status, message):
    write(tmp_path, SB.replace(old, new), "a.litmus")
    write(tmp_path, SB, "b.litmus")
    result = bulklitmus("--engine=model", "--runs=2", tmp_path, status=status)
    assert "a.litmus:" in result.stderr
    assert message in result.stderr
    assert re.findall(r"^Observation .*", result.stdout, re.M) == ["Observation SB Never 0 2"]


def one_thread(lines, shown, initial=""):
    code = "".join(f" {line.strip()} ;\n" for line in lines.split(";"))
    return f"RISCV one\n{{ {initial} }}\n P0 ;\n{code}locations [{shown}]\n"


@pytest.mark.parametrize(
    "lines, value",
    [
        ("not a0,a1", 5),
        ("neg a0,a1", 6),
        ("seqz a0,x0; snez t0,a1; sltz t1,a1; sgtz t2,a1; add a0,a0,t0; add a0,a0,t1", 3),
        ("sgtz a0,a1; sgt t0,a1,x0; sgtu t1,a1,x0; or a0,a0,t0; sll t1,t1,2; OR a0,a0,t1", 4),
        ("zext.b a0,a1; zext.h t0,a1; add a0,a0,t0", 250 + 65530),
        ("li t0,0x18080; sext.b a0,t0; sext.h t0,t0; add a0,a0,t0", -128 - 0x7F80),
        ("blez a1,A; add a0,a0,1; A: bgez a1,B; add a0,a0,2; B: bltz a1,C; add a0,a0,4; C:", 2),
        ("bgtz a1,A; add a0,a0,1; A: bgtu a1,x0,B; add a0,a0,2; B: bleu a1,x0,C; li a0,4; C:", 4),
        ("sw a1,y,t0; la t1,y; lw t1,0(t1); lw a0,y; add a0,a0,t1", -12),
        ("call F; jal F; la t0,F; jalr t0; tail E; F: add a0,a0,3; ret; E:", 9),
        ("jalr x0,a2,0; li a0,1; L: add a0,a0,2", 2),
    ],
)
def test_pseudo_instructions(tmp_path, lines, value):
    initial = "0:a1=-6; 0:a2=P0:L;" if "L:" in lines else "0:a1=-6;"
    path = write(tmp_path, one_thread(lines, "0:a0", initial))
    log = bulklitmus("--engine=model", "--runs=8", "--expect-sc", path).stdout
    assert histogram(log) == {f"0:x10={value};": 8}


def test_acquire_and_release_become_the_manuals_fences_and_no_stronger(tmp_path):
    """RVWMO orders a release after what precedes it, but not before a later acquire."""

    def observe(text):
        result = bulklitmus("--engine=model", "--ordering=rc", "--runs=96", write(tmp_path, text))
        return re.search(r"Observation \S+ (\w+)", result.stdout)[1], result

    seen, result = observe(SB.replace("sw ", "sw.rl ").replace("lw ", "lw.aq "))
    assert seen == "Sometimes"
    assert "Mapping=lw.aq ran as 'lw; fence r,rw' and sw.rl as 'fence rw,w; sw'" in result.stdout
    assert "in 1 tests lw.aq ran as" in result.stderr
    assert observe(SB.replace("lw ", "lw.aqrl "))[0] == "Never"
    assert observe(SB.replace("sw ", "sw.aq.rl "))[0] == "Never"


def test_misaligned_accesses_run_a_byte_at_a_time(tmp_path):
    lines = "j L; sh a1,5(a2); L: sw a1,1(a2); lw a0,1(a2); lh a3,3(a2); j E; nop; E: lhu a4,3(a2)"
    path = write(tmp_path, one_thread(lines, "0:a0; 0:a3; 0:a4; x", "0:a1=0x81020304; 0:a2=x;"))
    result = bulklitmus("--engine=model", "--runs=8", "--expect-sc", path)
    state = f"0:x10={0x81020304 - 2**32}; 0:x13={0x8102 - 2**16}; 0:x14={0x8102}; x={0x02030400};"
    assert histogram(result.stdout) == {state: 8}
    assert "a byte at a time" in result.stdout and "a byte at a time" in result.stderr


def test_indexes(tmp_path):
    (tmp_path / "in ner").mkdir()
    for name in "a.litmus", "in ner/b+[c]#.litmus", "in ner/unlisted.litmus":
        write(tmp_path, SB.replace("SB", name.split("/")[-1]), name)
    write(
        tmp_path, "\ufeff# all\r\n\r\n  b+[c]#.litmus # why\r\n%old\r\n../a.litmus", "in ner/@list"
    )
    index = write(tmp_path, f"in ner/@list\n{tmp_path}/a.litmus\n", "@all")
    for log in (
        bulklitmus("--enumerate", index).stdout,
        bulklitmus("--enumerate", "@all", cwd=tmp_path).stdout,
    ):
        assert re.findall(r"^Test (\S+)\.", log, re.M) == ["b+[c]#", "a", "a"]
    for text, message in [
        ("a.litmus\n./@all", "leads back to itself"),
        ("@absent", "@absent: No such file"),
        ("absent.litmus", "absent.litmus: No such file"),
        ("# nothing", "no .litmus file"),
    ]:
        index.write_text(text)
        assert message in bulklitmus("--enumerate", index, status=125).stderr


def test_a_comment_left_open_in_the_heading_ends_at_the_initial_state(tmp_path):
    assert enumerated(write(tmp_path, SB.replace("{", "(* open\n{"))) == SB_STATES


def test_the_summary_counts_skips_by_reason(tmp_path):
    for name, old, new in [("a", "RISCV", "PPC"), ("b", "lw", "ld"), ("c", "sw", "sd")]:
        write(tmp_path, SB.replace(old, new), f"{name}.litmus")
    result = bulklitmus("--engine=model", "--harts=2", tmp_path, OWN / "IRIW.litmus")
    assert result.stderr.splitlines()[-3:] == [
        "bulklitmus: skipped 1 for another architecture",
        "bulklitmus: skipped 2 with 64-bit instructions or values, which RV32 lacks",
        "bulklitmus: skipped 1 with more threads than harts; give more with --harts",
    ]


def test_too_few_harts_skips():
    result = bulklitmus("--engine=model", "--harts=2", OWN / "IRIW.litmus")
    assert "4 threads, but the machine has 2 harts; skipped" in result.stderr


@pytest.mark.parametrize(
    "log, status, message",
    [
        ("Test SB A\nStates 3\n1:t2=0x1; 0:x7=0;\n" + "\n".join(SB_STATES[1:]), 0, "saw 3 of"),
        ("Test SB A\nStates 2\n" + "\n".join(SB_STATES[1:]), 126, f"not allow {SB_STATES[0]}"),
        ("Test MP A\nStates 0", 125, "does not list the test SB"),
        ("Test SB A\nStates 3\n" + SB_STATES[0], 125, "cut short"),
        ("Test SB A\nStates 1\nOk", 125, "log:3: bad state"),
        ("Test SB A\nHistogram (1 states)", 125, "log:2: expected 'States N'"),
        ("", 125, "lists no test"),
    ],
)
def test_expected_states(tmp_path, log, status, message):
    files = write(tmp_path, log + "\n", "log"), write(tmp_path, SB)
    assert message in bulklitmus("--enumerate", "--expect", *files, status=status).stderr


def test_bad_command_lines(tmp_path):
    for arguments, message in [
        ([], "no test to run"),
        ([tmp_path], "no .litmus file"),
        (["--enumerate", tmp_path / "absent"], "No such file"),
        (["--runs=0", OWN], "at least 1"),
        (["--harts=99", OWN], "bad value '99'"),
    ]:
        assert message in bulklitmus(*arguments, status=125).stderr


def test_the_seed_decides_the_runs(tmp_path):
    def log(seed):
        return bulklitmus("--engine=model", "--seed", seed, write(tmp_path, SB)).stdout

    assert log(1) == log(1) != log(2)


def test_the_log_does_not_depend_on_the_jobs():
    options = "--engine=model", "--runs=8", *OWN.glob("SB*.litmus")
    assert bulklitmus("-j1", *options).stdout == bulklitmus("-j5", *options).stdout != ""


def test_directed_runs_find_what_random_ones_miss():
    options = "--engine=model", "--runs=32", "--expect-sc", *OWN.glob("IRIW*.litmus")
    assert summary(bulklitmus(*options))[0] > summary(bulklitmus("--undirected", *options))[0]


@pytest.mark.verify
@pytest.mark.parametrize("ordering", ["bulk", "sc"])
def test_rtl_is_sc_on_every_generated_test(ordering):
    seen, allowed, _ = summary(bulklitmus("--ordering", ordering, "--expect-sc", OWN))
    assert seen >= 0.9 * allowed


def public(log, *options):
    start = time.monotonic()
    result = bulklitmus(*options, "--expect", PUBLIC / log, PUBLIC / "tests", timeout=3600)
    print(f"{result.stderr}{time.monotonic() - start:.0f} s")
    assert "600 tests ran" in result.stderr
    return result


def states_by_test(log):
    """The states in a log of litmus7 or of herd7."""
    tests = re.split(r"^Test (\S+) .*", log, flags=re.M)[1:]
    states = re.compile(r"^(?:\d+[:*]> )?(.*;)$", re.M)
    return {tests[at]: set(states.findall(tests[at + 1])) for at in range(0, len(tests), 2)}


@needs_public
@pytest.mark.verify
def test_enumerator_agrees_with_herd7():
    seen, allowed, _ = summary(public("sc.log", "--enumerate"))
    assert seen == allowed


@needs_public
@pytest.mark.verify
@pytest.mark.parametrize("ordering", ["bulk", "sc"])
def test_public_tests_are_sc(ordering):
    seen, allowed, _ = summary(public("sc.log", "--ordering", ordering))
    assert seen >= 0.9 * allowed


@needs_public
@pytest.mark.verify
@pytest.mark.parametrize("fence", FENCE_POLICIES)
def test_public_tests_are_rvwmo_on_rc_and_not_sc(fence):
    seen = states_by_test(public("rvwmo.log", "--ordering=rc", *settings(fence=fence)).stdout)
    sc = states_by_test(bulklitmus("--enumerate", PUBLIC / "tests").stdout)
    broken = [name for name in sc if seen[name] - sc[name]]
    print(f"{len(broken)} tests showed a state that SC forbids")
    assert len(broken) >= 40

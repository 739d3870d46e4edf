"""--record and --replay."""

import pytest
from tools import BUILD, ROOT, bulkcc, bulksim, bulksim_stats, run, settings

RACY = settings(chunk_size=3, jitter=20)


def instructions(trace):
    """The committed instructions of a trace, without their cycles."""
    return [line[11:] for line in trace.read_text().splitlines() if " -- " not in line]


def test_each_recording_replays_to_its_own_output(race, tmp_path):
    outputs = set()
    for seed, engine in (1, "cosim"), (2, "model"), (3, "model"):
        options = "--engine", engine, "--seed", seed, *RACY, "--record", tmp_path / "log"
        recorded = bulksim(*options, "--trace", tmp_path / "first", race, status=7)
        replayed = bulksim(
            "--replay", tmp_path / "log", "--trace", tmp_path / "second", race, status=7
        )
        assert replayed.stdout == recorded.stdout and "match the recording" in replayed.stderr
        assert instructions(tmp_path / "first") == instructions(tmp_path / "second")
        outputs.add(recorded.stdout)
    assert len(outputs) == 3


def test_arguments_input_and_files_come_from_the_log(race, tmp_path):
    (tmp_path / "note").write_text("noted\n")
    options = "-q", "--engine=model", "--ordering=sc", "--harts=2", "--files", tmp_path
    first = bulksim(*options, "--record", tmp_path / "log", race, "a", input="typed\n", status=7)
    (tmp_path / "note").unlink()
    second = bulksim("-q", "--check", "--replay", tmp_path / "log", race, status=7)
    assert second.stdout == first.stdout and first.stdout.startswith("a typed\n")
    assert second.stderr == first.stderr == "noted\n"


@pytest.mark.parametrize(
    "name", ["system", "choices", "memory", "patch", "sweep", "devices", "tohost"]
)
def test_traps_interrupts_and_devices_replay(name, tmp_path):
    elf, status = BUILD / f"tests/isa/{name}.elf", 42 if name == "tohost" else 0
    first = bulksim("--record", tmp_path / "log", elf, status=status)
    assert (
        bulksim("--check", "--replay", tmp_path / "log", elf, status=status).stdout == first.stdout
    )


def test_regions_and_safe_versions_replay(tmp_path):
    (tmp_path / "regions.c").write_text("""
        #include <bulk/chunk.h>
        volatile int total;
        int main(void) {
            for (int i = 0; i < 4; i++) {
                BULK_BEGIN_ATOMIC(safe);
                total += 1;
                if (i == 3) bulk_squash_chunk();
                bulk_end_atomic();
                continue;
            safe:
                total += 10;
            }
            return total;
        }""")
    elf = tmp_path / "regions.elf"
    bulkcc("-O1", "--sc=off", tmp_path / "regions.c", "-o", elf)
    bulksim("--engine=model", "--record", tmp_path / "log", elf, status=13)
    bulksim("--check", "--replay", tmp_path / "log", elf, status=13)


@pytest.mark.parametrize("name, output", [("version-1", "ahjib"), ("version-2-board", "obgkig")])
def test_a_log_of_an_earlier_release_replays(name, output, tmp_path):
    logs, elf = ROOT / "tests/simulator/logs", tmp_path / "program.elf"
    flags = "-march=rv32ima_zicsr -mabi=ilp32 -nostdlib -Wl,-N,-Ttext=0x80000000"
    run("riscv64-unknown-elf-gcc", *flags.split(), logs / "program.S", "-o", elf)
    assert bulksim("--replay", logs / f"{name}.log", elf).stdout == output


@pytest.mark.parametrize(
    "name",
    ["radix"]
    + [pytest.param(n, marks=pytest.mark.verify) for n in ("fft", "lu", "sor", "nbody", "tsp")],
)
def test_the_log_takes_at_most_8_bytes_for_1000_instructions(name, tmp_path):
    log, elf = tmp_path / "log", tmp_path / "program.elf"
    bulkcc("-O2", ROOT / f"tests/bench/{name}.c", "-o", elf)
    stats = bulksim_stats(tmp_path, "--engine=model", "--record", log, elf)
    assert 1000 * log.stat().st_size <= 8 * stats["instructions"]


@pytest.fixture
def log(race, tmp_path):
    bulksim("--engine=model", *RACY, "--record", tmp_path / "log", race, status=7)
    return tmp_path / "log"


@pytest.mark.parametrize(
    "change, status, message",
    [
        (lambda data: data[:-300], 124, "the log is cut short; replayed"),
        (lambda data: data[:100], 125, "header is cut short"),
        (lambda data: b"", 125, "not a log"),
        (lambda data: data[:7] + b"\3" + data[8:], 125, "version 3"),
        (lambda data: data[:-5] + bytes([data[-5] ^ 1]) + data[-4:], 126, "another hash"),
        (lambda data: data[:-300] + b"\xff" * 300, 126, "damaged"),
    ],
)
def test_a_bad_log(race, log, change, status, message):
    log.write_bytes(change(log.read_bytes()))
    assert message in bulksim("--replay", log, race, status=status).stderr


def test_a_stopped_run_replays_as_far_as_it_went(race, tmp_path):
    bulksim("--engine=model", "--max-cycles=9000", "--record", tmp_path / "log", race, status=124)
    assert "was stopped" in bulksim("--replay", tmp_path / "log", race, status=124).stderr


def test_refusals(race, log):
    other = BUILD / "tests/isa/patch.elf"
    for arguments, message in [
        (["--replay", log, other], "another program"),
        (["--replay", log, "--harts=2", race], "from its log"),
        (["--replay", log, race, "word"], "from its log"),
        (["--replay", log, "--trace", log, race], "is the log"),
        (["--replay", log, "--timeline", log.parent / "new", race], "cannot go with"),
        (["--engine=model", "--ordering=rc", "--record", log.parent / "new", other], "under rc"),
    ]:
        assert message in bulksim(*arguments, status=125).stderr
    assert list(log.parent.iterdir()) == [log]

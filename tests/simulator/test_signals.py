"""A run that is ended from outside leaves its statistics and its log, whole and marked."""

import json
import signal
import subprocess
import time

import pytest
from tools import BIN, bulkcc, bulksim

PROGRAM = r"""
#include <stdio.h>
volatile unsigned turns;
int main(int argc, char **argv)
{
    for (char mode = *argv[1];; turns++) {
        if (turns == 0 || mode == 'w')
            printf("%4000u\n", turns), fflush(stdout);
        if (mode == 'r')
            getchar(), clearerr(stdin);
    }
}"""


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    folder = tmp_path_factory.mktemp("endless")
    (folder / "endless.c").write_text(PROGRAM)
    bulkcc("-O1", "--sc=off", "endless.c", "-o", "endless.elf", cwd=folder)
    return folder / "endless.elf"


def stop(endless, folder, mode, how, prefix=()):
    """Calls `how` once the program has printed, and returns the name of what stopped the run."""
    stats, log = folder / "stats", folder / "log"
    words = [*prefix, BIN / "bulksim", "--engine=model", "--harts=1", "--max-cycles=500M"]
    words += ["--stats", stats, "--record", log, endless, mode]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(words, **pipes) as process:
        try:
            first_line = process.stdout.readline().decode()
            how(process)
            status = process.wait(timeout=120)
        finally:
            process.kill()
    totals = json.loads(stats.read_text())
    assert totals["cut_short"] is True
    assert totals["exit_status"] == status == 128 + signal.Signals[totals["stopped_by"]]
    replay = bulksim("--replay", log, endless, status=124)
    assert f"the program's end; replayed {totals['instructions']} instructions" in replay.stderr
    assert replay.stdout.startswith(first_line) and first_line.strip() == "0"
    return totals["stopped_by"]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("mode", ["computes", "reads"])
def test_a_burst_of_signals(endless, tmp_path, name, mode):
    def burst(process):
        for _ in range(20):
            process.send_signal(signal.Signals[name])

    assert stop(endless, tmp_path, mode, burst) == name


def test_a_closed_pipe(endless, tmp_path):
    def close(process):
        process.stderr.close()
        process.stdout.close()

    assert stop(endless, tmp_path, "writes", close) == "SIGPIPE"


def test_a_signal_while_nobody_reads_the_output(endless, tmp_path):
    def once_the_pipe_is_full(process):
        while process.poll() is None and state_of(process) != "S":
            time.sleep(0.02)
        process.terminate()

    def state_of(process):
        with open(f"/proc/{process.pid}/stat") as status:
            return status.read().rpartition(")")[2].split()[0]

    assert stop(endless, tmp_path, "writes", once_the_pipe_is_full) == "SIGTERM"


def test_nohup_keeps_its_meaning(endless, tmp_path):
    def hang_up_first(process):
        process.send_signal(signal.SIGHUP)
        process.terminate()

    assert stop(endless, tmp_path, "computes", hang_up_first, ["nohup"]) == "SIGTERM"

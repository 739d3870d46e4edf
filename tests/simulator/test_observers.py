"""--timeline and --squashes."""

import json
import re
import sys
from xml.etree import ElementTree

from tools import BUILD, ROOT, bulksim, bulksim_stats, run, settings

SHORT_CHUNKS = settings(chunk_size=20)


def slices(path):
    return [event for event in json.loads(path.read_text())["traceEvents"] if event["ph"] == "X"]


def test_timeline_agrees_with_the_statistics(race, tmp_path):
    path = tmp_path / "timeline"
    stats = bulksim_stats(tmp_path, *SHORT_CHUNKS, "--timeline", path, race, status=7)
    events = slices(path)
    squashed = [event["args"] for event in events if event["name"] == "squashed"]
    assert sum(event["name"] == "commit" for event in events) == stats["commits"]
    assert sum(args["instructions"] for args in squashed) == stats["squashed_instructions"]
    assert {"counter", "neighbours"} <= {args.get("variable") for args in squashed}
    ends = {}
    # A chunk is written when it ends, and a younger one may be squashed before an older commits.
    for event in sorted(events, key=lambda event: (event["ts"], event["dur"])):
        assert ends.get(event["tid"], 0) <= event["ts"]
        ends[event["tid"]] = event["ts"] + event["dur"]
    assert max(ends.values()) <= stats["cycles"]


def test_timeline_shows_fence_stalls(tmp_path):
    path = tmp_path / "timeline"
    options = "--ordering=rc", *settings(fence="baseline"), "--timeline", path
    stats = bulksim_stats(tmp_path, *options, BUILD / "tests/isa/patch.elf")
    stalls = sum(event["dur"] for event in slices(path) if event["name"] == "fence stall")
    assert stalls == stats["fence_stall_cycles"] > 0


def test_report_tells_true_sharing_from_false(race, tmp_path):
    path = tmp_path / "report"
    stats = bulksim_stats(tmp_path, *SHORT_CHUNKS, "--squashes", path, race, status=7)
    _, reasons, variables, lines = path.read_text().split("\n\n")
    for reason in "true_sharing", "false_sharing":
        assert f" {stats['squashes_by_' + reason]}  {reason}" in reasons
    assert re.search(r"true_sharing +counter", variables)
    assert re.search(r"false_sharing +neighbours, by a write to neighbours", variables)
    source = (ROOT / "tests/simulator/race.c").read_text()
    for reason, mark in ("true", "// truly"), ("false", "// falsely"):
        line = source[: source.index(mark)].count("\n") + 1
        assert re.search(rf"{reason}_sharing +race.c:{line}, by a write at race.c:{line}", lines)
    costs = [int(cost) for cost in re.findall(r"^ *(\d+)", variables, re.M)]
    assert costs == sorted(costs, reverse=True)


def test_odd_symbols_stay_text(race, tmp_path):
    odd = tmp_path / "odd.elf"
    odd.write_bytes(race.read_bytes().replace(b"neighbours\0", b'n"\\\n\x1b\xff</s>\0'))
    outputs = "--timeline", tmp_path / "timeline", "--squashes", tmp_path / "report"
    bulksim("--engine=model", *SHORT_CHUNKS, *outputs, odd, status=7)
    names = {event.get("args", {}).get("variable") for event in slices(tmp_path / "timeline")}
    assert 'n"\\\n\x1b?</s>' in names
    assert b'n"\\??\xff</s>' in (tmp_path / "report").read_bytes()

    events = slices(tmp_path / "timeline")
    first = next(e["ts"] for e in events if e.get("args", {}).get("variable", "").endswith("</s>"))
    picture = run(sys.executable, ROOT / "docs/plots/timeline.py", tmp_path / "timeline", first, 40)
    assert 'n"\\???</s>' in ElementTree.fromstring(picture.stdout).itertext()


def test_one_file_is_not_two_outputs(race, tmp_path):
    result = bulksim("--timeline", tmp_path / "x", "--squashes", tmp_path / "x", race, status=125)
    assert "two outputs" in result.stderr and not list(tmp_path.iterdir())

"""The benchmarks give the host's answers, their self-checks can fail, and a sweep resumes."""

import json
import os
import sys
from xml.etree import ElementTree

import pytest
from tools import ROOT, bulkcc, bulksim, run

from bench.driver.experiments import SUITE
from bench.driver.point import SUITE as SOURCES

# For each program: a small size, then a piece of its source and a wrong version of that piece.
PROGRAMS = {
    "orders": ("300 40", "stock->sold += quantity", "stock->sold = quantity"),
    "dbsort": ("200", "gap /= 3", "gap /= 5"),
    "montecarlo": ("20 16", "seed(generator, mix(path));", ""),
    "lexer": ("7 40", "symbol->uses++", "symbol->uses = 1"),
    "hashmap": ("900 64", "entry->value += amount", "entry->value = amount"),
    "buffer": ("200 6", "message->number = i", "message->number = 0"),
    "fft": ("4", "subtract(a, b);", "subtract(b, a);"),
    "lu": ("22", "eliminate(i, k, k + PANEL)", "eliminate(i, k, k + PANEL - 1)"),
    "radix": ("700", "digit * DIGIT_BITS", "digit * (DIGIT_BITS - 1)"),
    "sor": ("24 2", "(half + i) % 2", "half % 2"),
    "nbody": ("8 2", "body->force.x += sums->x", "body->force.x = sums->x"),
    "tsp": ("8", "length < best ? length : best;\n        }", "length;\n        }"),
    "paths": ("300", "if (changed)", "if (!changed && round > 99)"),
    "stream": (
        "150",
        "ring->slots[position % SLOTS];\n    uint32_t",
        "*ring->slots;\n    uint32_t",
    ),
}


def on_host(folder, text, size, status=0):
    (folder / "host.c").write_text(text)
    run("gcc", "-pthread", "-DC11_ATOMICS", "-I", SOURCES, folder / "host.c", "-o", folder / "host")
    return run(folder / "host", *size.split(), status=status)


@pytest.mark.parametrize("name", SUITE)
def test_the_answer_is_the_hosts(tmp_path, name):
    size, source = PROGRAMS[name][0], SOURCES / f"{name}.c"
    bulkcc("-O2", "--sc=order", source, "-o", tmp_path / "program.elf")
    result = bulksim("--engine", "model", "--harts", 5, tmp_path / "program.elf", *size.split())
    assert result.stdout == on_host(tmp_path, source.read_text(), size).stdout
    assert result.stdout.startswith(f"{name}: ")


@pytest.mark.parametrize("name", SUITE)
def test_the_self_check_catches_a_fault(tmp_path, name):
    size, right, wrong = PROGRAMS[name]
    text = (SOURCES / f"{name}.c").read_text().replace("processors()", "3")
    assert text.count(right) == 1
    assert "check failed" in on_host(tmp_path, text.replace(right, wrong), size, status=1).stderr


def driver(module, *arguments, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    command = (sys.executable, "-B", "-m", f"bench.driver.{module}")
    return run(*command, *arguments, env=environment, **options)


def test_a_sweep_reports_and_resumes(tmp_path):
    def sweep():
        return driver("sweep", "--output", tmp_path, "--program", "orders", "headline")

    first = sweep()
    assert "3 of 3 points to run" in first.stderr
    bulk, rc, sc = [
        tmp_path / f"points/engine=model,ordering={ordering},program=orders,sc={mode}"
        for ordering, mode in (("bulk", "order"), ("rc", "off"), ("sc", "order"))
    ]
    cycles = [json.loads(path.read_text())["cycles"] for path in (bulk, sc, rc)]
    row = f"| orders | {cycles[0] / cycles[2]:.3f} | {cycles[1] / cycles[2]:.3f} | {cycles[2]:,} |"
    assert row in (tmp_path / "model/report.md").read_text()
    assert "orders" in ElementTree.parse(tmp_path / "model/headline.svg").getroot().itertext()

    sc.write_text(sc.read_text()[:50])
    rc.write_text(json.dumps(json.loads(rc.read_text()) | {"fingerprint": "older"}))
    second = sweep()
    assert "2 of 3 points to run" in second.stderr
    assert second.stdout == first.stdout


def test_a_point_can_keep_the_order_in_its_regions():
    def loads(*keys):
        point = ",".join(["program=montecarlo,sc=regions,size=8", *keys])
        return json.loads(driver("point", point).stdout)["loads"]

    assert loads("regions=elide-only") > loads()


@pytest.mark.parametrize(("kind", "compiler"), [("locking", "bulkcc"), ("racing", "clang")])
def test_a_point_can_time_a_build(kind, compiler):
    result = json.loads(driver("point", f"program={kind},compiler={compiler},lines=40").stdout)
    assert result["host_mebibytes"] > 0
    assert "cycles" not in result


def test_a_failed_point_says_why():
    result = json.loads(driver("point", "program=orders,size=0", status=1).stdout)
    assert "argument 1 must be a number" in result["error"]
    assert "cycles" not in result


def test_an_unknown_experiment_is_refused():
    assert "no experiment figure99" in driver("sweep", "figure99", status=1).stderr

"""Runs the project's commands, and QEMU, the way that a user does."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
BIN = BUILD / "bin"
# The public litmus tests, with herd7's logs, are not part of the project.
PUBLIC_LITMUS = Path(os.environ.get("PUBLIC_LITMUS", ROOT.parent / "shared/litmus"))
# The mutation tests run the others on a copy of the RTL.
OTHER_RTL = os.environ.get("BULK_TEST_RTL")

Result = subprocess.CompletedProcess[str]

# Only a guard against a hang. It covers building a simulator on a busy machine.
TIMEOUT_SECONDS = 1500


def run(*command: object, status: int | None = 0, **options: Any) -> Result:
    """Runs a command, and checks its exit status unless `status` is None."""
    words = [str(word) for word in command]
    options.setdefault("timeout", TIMEOUT_SECONDS)
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    result = subprocess.run(words, capture_output=True, text=True, errors="replace", **options)
    assert status is None or result.returncode == status, (
        f"{' '.join(words)}\nexit {result.returncode}, not {status}\n"
        f"{result.stdout[-3000:]}{result.stderr[-3000:]}"
    )
    return result


def bulkcc(*arguments: object, **options: Any) -> Result:
    return run(BIN / "bulkcc", *arguments, **options)


def bulksim(*arguments: object, **options: Any) -> Result:
    return run(BIN / "bulksim", *(["--rtl", OTHER_RTL] if OTHER_RTL else []), *arguments, **options)


def bulkboard(*arguments: object, **options: Any) -> Result:
    return run(BIN / "bulkboard", *arguments, **options)


def bulksim_stats(folder: Path, *arguments: object, **options: Any) -> Any:
    """Runs bulksim and returns its statistics."""
    path = folder / "stats.json"
    bulksim("--stats", path, *arguments, **options)
    return json.loads(path.read_text())


def settings(**values: object) -> list[str]:
    """`settings(chunk_size=7)` is `--set chunk-size=7`."""
    return [w for key, v in values.items() for w in ("--set", f"{key.replace('_', '-')}={v}")]


def qemu(elf: Path, *arguments: object, harts: int = 4, **options: Any) -> Result:
    machine = f"-M virt -smp {harts} -m 64M -bios none -display none -monitor none -serial stdio"
    return run("qemu-system-riscv32", *machine.split(), "-kernel", elf, *arguments, **options)

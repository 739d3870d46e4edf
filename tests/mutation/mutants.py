"""Makes mutants of the RTL by rule: each has one operator or constant changed.

As a command, it copies rtl/ to a folder with all of them planted. $BULK_MUTANT switches one on as
a simulation starts, so one build serves for all.
"""

import hashlib
import re
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

RTL = Path(__file__).resolve().parents[2] / "rtl"
PARTS = {
    "bdm": ["bdm", "signature"],
    "arbiter": ["arbiter"],
    "directory": ["directory"],
    "fence": ["fence"],
    "cache": ["cache"],
    "core": ["core"],
    "fpu": ["fpu"],
}
MUTANTS_OF_EACH_PART = 22
# Another number draws another sample. Tests get written for a sample's survivors, so only a new
# sample's score says how good the tests are.
DRAW = 2

PAIRS = [("&&", "||"), ("==", "!="), ("&", "|"), ("+", "-"), ("<<", ">>"), ("<", "<="), (">", ">=")]
PAIRS += [("1'b0", "1'b1")]
CHANGES = dict(PAIRS) | {new: old for old, new in PAIRS} | {"^": "|", "!": "", "~": ""}

# What only assertions read counts as a comment.
COMMENT = r"//.*|`ifdef BULK_ASSERTIONS(?s:.*?)`endif|\".*\""
TOKEN = re.compile(COMMENT + r"|[`$]?[\w']+|&&|\|\||[=!<>]=|<<|>>|[+-]:|\S")
OPENING, CLOSING = "([{", ")]}"
SWITCH = """
    reg [31:0] mutant;
    initial mutant = $c32("atoi(getenv(\\"BULK_MUTANT\\"))");"""


@dataclass(frozen=True)
class Token:
    text: str
    start: int
    brackets: str  # those that are open around it


@dataclass(frozen=True, order=True)
class Mutant:
    file: str
    start: int  # of the expression
    end: int
    line: int
    right: str
    wrong: str

    @property
    def name(self) -> str:
        """It does not depend on the place, so an edit elsewhere leaves the sample as it is."""
        text = f"{DRAW} {self.file} {self.right} {self.wrong}"
        digest = hashlib.sha256(text.encode()).hexdigest()
        return f"{Path(self.file).stem.removeprefix('bulk_')}-{digest[:6]}"

    def __str__(self) -> str:
        return f"rtl/{self.file}:{self.line}\n  - {self.right}\n  + {self.wrong}"


def tokens_of(source: str) -> list[Token]:
    tokens, brackets = [], ""
    for found in TOKEN.finditer(source):
        if found[0] in CLOSING:
            brackets = brackets[:-1]
        if not re.fullmatch(COMMENT, found[0]):
            tokens.append(Token(found[0], found.start(), brackets))
        if found[0] in OPENING:
            brackets += found[0]
    return tokens


def up_to(ends: str, tokens: list[Token], first: int, brackets: str) -> list[Token]:
    last = first
    while tokens[last].text not in ends or tokens[last].brackets != brackets:
        last += 1
    return tokens[first:last]


def expressions(tokens: list[Token]) -> Iterator[list[Token]]:
    """Right-hand sides, conditions, and what is given to input ports."""
    at = 0
    while at < len(tokens):
        token, found = tokens[at], []
        if token.text == "localparam" or token.text.startswith("unused") and not token.brackets:
            at += len(up_to(";", tokens, at, ""))
        elif token.text in ("=", "<=") and not token.brackets:
            found = up_to(",;", tokens, at + 1, "")
        elif token.text == "if" or token.text.endswith("_i") and tokens[at - 1].text == ".":
            found = up_to(")", tokens, at + 2, token.brackets)
        # Only a generate block has a name.
        if found and [t.text for t in tokens[at + len(found) + 3 :][:2]] != ["begin", ":"]:
            yield found
        at += 1 + len(found)


def must_be_constant(expression: list[Token], at: int) -> bool:
    """An index may be a range's bound, and `{n + 1{x}}` has a count."""
    brackets = expression[at].brackets
    beside = [t for t in expression[at:] if t.brackets == brackets]
    for before, token in zip(beside, beside[1:], strict=False):
        if token.text == ",":
            break
        if token.text == "{" and brackets.endswith("{") and re.match(r"[\w`)]", before.text):
            return True
    return "[" in brackets


def mutants_in(path: Path) -> Iterator[Mutant]:
    source = path.read_text()
    for expression in expressions(tokens_of(source)):
        start, end = expression[0].start, expression[-1].start + len(expression[-1].text)
        for at, token in enumerate(expression):
            if token.text in CHANGES and not must_be_constant(expression, at):
                rest = source[token.start + len(token.text) : end]
                texts = source[start:end], source[start : token.start] + CHANGES[token.text] + rest
                right, wrong = (" ".join(re.sub("//.*", "", text).split()) for text in texts)
                line = source.count("\n", 0, token.start) + 1
                yield Mutant(str(path.relative_to(RTL)), start, end, line, right, wrong)


def sample() -> dict[str, list[Mutant]]:
    """For each part, the mutants whose names have the lowest hashes."""
    chosen = {}
    for part, folders in PARTS.items():
        paths = [path for folder in folders for path in sorted((RTL / folder).glob("*.v"))]
        named = {mutant.name: mutant for path in paths for mutant in mutants_in(path)}
        names = sorted(named, key=lambda name: name[-6:])[:MUTANTS_OF_EACH_PART]
        chosen[part] = sorted(named[name] for name in names)
    return chosen


def number(mutant: Mutant) -> int:
    """Its value of $BULK_MUTANT. With 0, none is on."""
    return int(mutant.name[-6:], 16) + 1


def plant(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(RTL, folder)
    mutants = sorted((mutant for part in sample().values() for mutant in part), reverse=True)
    for file, in_file in groupby(mutants, lambda mutant: mutant.file):
        source = (RTL / file).read_text()
        for (start, end), here in groupby(in_file, lambda mutant: (mutant.start, mutant.end)):
            choices = "".join(f"mutant == {number(m)} ? ({m.wrong}) : " for m in here)
            source = f"{source[:start]}{choices}({source[start:end]}){source[end:]}"
        (folder / file).write_text(source.replace("\n);", f"\n);{SWITCH}", 1))


if __name__ == "__main__":
    plant(Path(sys.argv[1]))

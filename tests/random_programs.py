"""Seeded random programs that fight over a few lines. The simulator's checks judge them."""

import random

from bare import DATA
from machines import FENCE_POLICIES
from tools import settings

STRIPE = 1 << 16
POINTERS = ["s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9"]
VALUES = ["a1", "a2", "a3", "a4", "a5", "a6"]
FLOATS = ["ft0", "ft1", "fa0", "fa1", "ft11"]
AMOS = ["swap", "add", "xor", "or", "and", "min", "max", "minu", "maxu"]
FENCES = ["fence", "fence w,r", "fence w,w", "fence r,r", "fence r,rw", "fence rw,w", "fence.tso"]

# A body's handler makes an ecall change the mode, and skips what user mode may not do.
SYSTEM = [
    "ecall",
    "ecall",
    "csrr t0, minstret",
    "csrr t0, instret",
    "csrr t0, cycle",
    "settle",
    "csrw mcounteren, a1",
    "csrw mcountinhibit, a2",
    ".word BULK_INSN_PAUSE",
]


class Body:
    def __init__(self, chance: random.Random, lines: list[int], chunks: bool, fpu: bool) -> None:
        self.chance, self.lines, self.chunks, self.fpu = chance, lines, chunks, fpu
        self.labels = 0

    def label(self) -> int:
        self.labels += 1
        return 100 + self.labels

    def access(self) -> str:
        choice = self.chance.choice
        op, size = choice([("w", 4), ("w", 4), ("h", 2), ("b", 1)])
        base = choice(POINTERS + ["sp", "sp"])
        offset = self.chance.randrange(0, 1024 if base == "sp" else 64, size)
        value = choice(VALUES)
        if self.chance.random() < 0.55:
            return f"l{op} t0, {offset}({base}); add {value}, {value}, t0"
        return f"addi {value}, {value}, 0x135; s{op} {value}, {offset}({base})"

    def burst(self) -> str:
        """Loads whose values nothing needs at once, with other accesses among them."""
        choice = self.chance.choice
        targets = self.chance.sample(["t1", "t2", "t3", "a0", "a7"], self.chance.randint(2, 5))
        between = ["", "", "", self.access(), choice(FENCES), f"li {targets[0]}, 3"]
        loads = [
            f"{choice(['lw', 'lw', 'lbu'])} {target}, {4 * choice(range(16))}({choice(POINTERS)})"
            f"\n{choice(between)}"
            for target in targets
        ]
        return "\n".join(loads + [f"add {choice(VALUES)}, {choice(VALUES)}, {t}" for t in targets])

    def walk(self) -> str:
        """A loop with a stride, for the prefetcher."""
        choice, n = self.chance.choice, self.label()
        return (
            f"mv t1, {choice(POINTERS)}; li t2, 5; {n}: lw t3, (t1); {self.access()}; "
            f"addi t1, t1, {choice([16, 32, 64, -32])}; addi t2, t2, -1; bnez t2, {n}b"
        )

    def floating(self) -> str:
        choice = self.chance.choice
        a, b, c, d = (choice(FLOATS) for _ in range(4))
        form, mode, value = choice("sdd"), choice(["dyn", "dyn", "rtz", "rmm"]), choice(VALUES)
        word = f"{8 * choice(range(8))}({choice(POINTERS)})"
        return choice(
            [f"{op} {a}, {word}" for op in ("flw", "fsw", "fld", "fld", "fld", "fsd", "fsd")]
            + [f"{op}.{form} {a}, {b}, {c}, {mode}" for op in ("fadd", "fmul", "fdiv")]
            + [
                f"fmadd.{form} {a}, {b}, {c}, {d}, {mode}",
                f"fsqrt.{form} {a}, {b}",
                f"fcvt.{form}.w {a}, {value}",
                f"fcvt.w.{form} t0, {a}; add {value}, {value}, t0",
                f"flt.{form} {value}, {a}, {b}",
                f"fsflags {value}, zero",
                f"fsrmi {choice(range(5))}",
            ]
        )

    def atomic(self) -> str:
        choice = self.chance.choice
        order, value, base = choice(["", ".aq", ".rl", ".aqrl"]), choice(VALUES), choice(POINTERS)
        if self.chance.random() < 0.6:
            return f"amo{choice(AMOS)}.w{order} {choice(VALUES)}, {value}, ({base})"
        n = self.label()
        return (
            f"{n}: lr.w t0, ({base}); add t0, t0, {value}; sc.w{order} t1, t0, ({base}); "
            f"bnez t1, {n}b"
        )

    def region(self, depth: int) -> str:
        safe, end = self.label(), self.label()
        inside = self.run(self.chance.randint(1, 10), depth + 1)
        ending = self.chance.choice(["end_atomic"] * 4 + ["end_atomic_cut"] * 4 + ["squash_chunk"])
        return (
            f"begin_atomic {safe}f\n{inside}\n{ending}; j {end}f; {safe}: {self.access()}; {end}:"
        )

    def piece(self, depth: int) -> str:
        chance = self.chance
        roll, value = chance.random(), chance.choice(VALUES)
        if self.fpu and chance.random() < 0.4:
            return self.floating()
        if roll < 0.55:
            return self.access()
        if roll < 0.61:
            return self.burst()
        if roll < 0.62:
            return self.walk()
        if roll < 0.70:
            return self.atomic()
        if roll < 0.78:
            return chance.choice(FENCES)
        if roll < 0.86:
            return f"li {chance.choice(POINTERS)}, {chance.choice(self.lines)}"
        if roll < 0.90:
            op = chance.choice(["mul", "mulh", "div", "remu", "xor", "sra"])
            return f"{op} {value}, {value}, {chance.choice(VALUES)}"
        if roll < 0.94:
            n = self.label()
            return f"andi t0, {value}, 4; beqz t0, {n}f; {self.access()}; {n}:"
        if roll < 0.95:
            return f"idle {chance.randint(1, 30)}"
        if roll < 0.97 or not self.chunks:
            return chance.choice(SYSTEM)
        return self.region(depth) if depth < 2 and roll < 0.995 else "cut_chunk"

    def run(self, pieces: int, depth: int = 0) -> str:
        return "\n".join(self.piece(depth) for _ in range(pieces))


def body(
    chance: random.Random, hart: int, lines: list[int], chunks: bool, rounds: int, fpu: bool
) -> str:
    stack = DATA + 8 * STRIPE + hart * 2048
    pointers = "\n".join(f"li {name}, {chance.choice(lines)}" for name in POINTERS)
    return f"""
        li sp, {stack}; csrw BULK_CSR_MPRIVBASE, sp
        li t0, {stack + 1024}; csrw BULK_CSR_MPRIVLIMIT, t0
        li s10, BULK_CLINT_BASE + BULK_CLINT_MTIMECMP + 8 * {hart}
        la t0, 3f; csrw mtvec, t0; li t0, 0x80; csrw mie, t0; csrsi mstatus, 8
        {pointers}
        {".option arch, +d; li t0, 1 << 13; csrs mstatus, t0" if fpu else ""}
        li s1, {rounds}
    1:  {Body(chance, lines, chunks, fpu).run(120)}
        addi s1, s1, -1; beqz s1, 2f; j 1b
    2:  ecall
    3:  csrr s11, mcause; bltz s11, 4f
        bnez s1, 5f; j done
    5:  csrr t5, mepc; addi t5, t5, 4; csrw mepc, t5
        csrr t5, mstatus; srli t5, t5, 11; andi t5, t5, 3  // MPP: 0 for user mode, or else 3
        addi t4, t5, 8; beq s11, t4, 6f                    // the cause of an ecall from that mode
        add s11, s11, t5; addi s11, s11, -2; beqz s11, 7f  // an illegal instruction in user mode
        j failed
    6:  csrr t5, mstatus; li t4, 0x1800; xor t5, t5, t4; csrw mstatus, t5
    7:  mret
    4:  csrr s11, time; li t5, {chance.randint(6000, 20000)}; add s11, s11, t5; sw s11, (s10)
        mret
    """


def bodies(seed: int, harts: int, chunks: bool, rounds: int, fpu: bool = False) -> list[str]:
    """The lines are few or many, and fall into few sets of the caches and the directories."""
    chance = random.Random(seed)
    lines = [
        DATA + chance.randrange(8) * STRIPE + chance.randrange(4) * 4096 + chance.randrange(3) * 64
        for _ in range(chance.choice([2, 6, 20, 60]))
    ]
    return [body(chance, hart, lines, chunks, rounds, fpu) for hart in range(harts)]


def random_options(seed: int) -> list[str]:
    choice = random.Random(seed).choice
    return settings(
        chunk_size=choice([1, 7, 40, 1000, 1000]),
        chunks=choice([1, 2, 2]),
        private=["both", "off", "dynamic", "static"][seed % 4],
        private_lines=choice([1, 3, 24]),
        rsig=choice(["on", "on", "off"]),
        linger=choice([0, 5, 48]),
        jitter=choice([0, 0, 3, 30]),
        memory_latency=choice([1, 8, 30]),
        handover=choice(["on", "on", "off"]),
        fence=FENCE_POLICIES[seed % 5],
    )

"""Bodies for two harts that meet by the clock, again and again, and log what they saw."""

ROUNDS = 24


def rounds(hart: int, prepare: str, test: str) -> str:
    """Each round has fresh lines at s2, starts by the clock, and leaves t0 in the hart's log."""
    return f"""li s1, {ROUNDS}; mv s2, s0; li s3, DATA + {(hart + 1) << 16}; li s4, 4000
    1:  {prepare}; fence
    2:  csrr t0, time; bltu t0, s4, 2b
        {test}
        sw t0, (s3); addi s3, s3, 4; addi s2, s2, 128; addi s4, s4, 1000
        addi s1, s1, -1; bnez s1, 1b"""


# The first hart fails the program if some round left 0 in both logs.
JUDGE = f"""; idle 1000; li s2, DATA + {1 << 16}; li s3, DATA + {2 << 16}; li s1, {ROUNDS}
    1:  lw t0, (s2); lw t1, (s3); or t0, t0, t1; bnez t0, 2f; j failed
    2:  addi s2, s2, 4; addi s3, s3, 4; addi s1, s1, -1; bnez s1, 1b"""

"""The RTL builds that the tests share. Each costs about a minute, so there are few."""

from tools import settings

DEFAULT: list[str] = []

# Nearly everything aliases, overflows or is displaced, and chunks span the four directories.
TINY = settings(
    harts=3,
    l1_size=256,
    l1_ways=2,
    signature_bits=64,
    directories=4,
    directory_entries=16,
    commits=2,
)

DIRECT_MAPPED = settings(harts=2, l1_size=256, l1_ways=1, directories=2, directory_entries=64)

# The quickest to simulate, for the long checks.
PAIR = settings(
    harts=2,
    l1_size=512,
    l1_ways=2,
    icache_size=4096,
    signature_bits=128,
    directory_entries=32,
    commits=2,
)

FENCE_POLICIES = ["baseline", "readspec", "writeahead", "selective", "combined"]

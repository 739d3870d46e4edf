// The protocol of `bulk`, for Spin: every program, under every order of messages.
//
// SC holds if each granted chunk read what memory held at its grant, since the grants are then an
// SC order. The protocol never looks at data, so one bit is enough: line 0 holds 0 until some write
// sets it. A stale, lost or leaked value shows as a chunk that saw the wrong bit.
//
// HARTS, LINES, DIRECTORIES, CHUNKS and MSHRS give the size. With ALIAS every W covers all lines,
// and with PRIVATE a write to an exclusive line stays out of W. FAULT names a guard to leave out.
//
// ACCESSES and MISSES bound each hart's run, and UPSETS the evictions, write-backs, displacements
// and declined snoops of the whole machine. A bound of 0 is none.

#define GUARD(name) (FAULT != name)
#define BIT(n)      (1 << (n))
#define HAS(set, n) ((set) >> (n) & 1)
#define ALL_LINES   (BIT(LINES) - 1)
#define HOME(line)  ((line) % DIRECTORIES)
#define COMMITS     2

#define WITHIN(count, bound) (bound == 0 || count < bound)
#define SPEND(count, bound)  count = count + (bound != 0)

mtype:guard = { NO_FAULT, ARBITER_CHECKS_R, ARBITER_CHECKS_W, ARBITER_NEVER_WAITS,
                SPOILS_FILLS, KEEPS_SHARER, GIVES_SAVED, JOINS_W, DISPLACEMENT_SQUASHES,
                SNOOPS_FOLLOW_FILLS, CEDES_ONLY_UNUSED, REQUEUES, SPOILS_EVERY_FILL,
                FILL_ENDS_ONE_MISS };
mtype = { READ, WRITEBACK, REPLY, REPLY_DATA, REPLY_KEEP, ACK,
          SHARED, EXCLUSIVE, FETCH, DISPLACE, SIGNATURE };

// A message is its kind, a line or a W, a bit of data, and "ceded" or the slot of a commit.
chan up[HARTS]   = [3 + MSHRS] of { mtype, byte, bit, byte };
chan down[HARTS] = [3 + MSHRS] of { mtype, byte, bit, byte };

bit memory, truth;   // line 0 in RAM, and in the SC execution
byte upsets;

// Scratch, for use inside one step.
hidden byte i, j, item, extra, signature, denied, kind, value;

#include "tile.pml"
#include "directory.pml"

// The arbiters judge a request in one step: its chunk is frozen, and the G-arbiter holds all of
// them until its verdict. The tile takes no snoop until it hears that, so it hears it at once.
inline arbitrate(h)
{
    signature = (ALIAS && OLDER.w -> ALL_LINES : OLDER.w);
    denied = false;
    j = COMMITS;
    for (i : 0 .. COMMITS - 1) {
        denied = denied || commits[i].w & signature && GUARD(ARBITER_CHECKS_W);
        denied = denied || commits[i].w & OLDER.r && commits[i].source != h && GUARD(ARBITER_CHECKS_R);
        j = (commits[i].w -> j : i)
    }
    if
    :: denied || signature && j == COMMITS
    :: else ->
        assert(!HAS(OLDER.saw, !truth));
        truth = truth | OLDER.sets;
        if
        :: signature ->
            commits[j].w = signature;
            commits[j].source = h;
            commits[j].fresh = (DIRECTORIES == 1 -> 1 : OLDER.w)
        :: else
        fi;
        retire(h)
    fi;
    tiles[h].requesting = false
}

#define EACH_LINE(steps, n) steps(n, 0) LINE_1(steps(n, 1))
#define EACH_HART(steps)    steps(0) steps(1) HART_2(steps(2))
#if LINES > 1
#define LINE_1(steps) steps
#else
#define LINE_1(steps)
#endif
#if HARTS > 2
#define HART_2(steps) steps
#else
#define HART_2(steps)
#endif

#define LINE_CHOICES(h, line)                                                                      \
    :: d_step { MAY_LOAD(h, line) -> load(h, line) }                                               \
    :: d_step { MAY_STORE(h, line) -> store(h, line, 0) }                                          \
    :: d_step { MAY_STORE(h, line) && line == 0 -> store(h, line, 1) }                             \
    :: d_step { MAY_MISS(h, line) -> miss(h, line) }                                               \
    :: d_step { MAY_CEDE(h, line) -> cede(h) }                                                     \
    :: d_step { MAY_UPSET && MAY_CLEAN(h, line) -> UPSET; clean(h, line) }                         \
    :: d_step { MAY_UPSET && MAY_EVICT(h, line) -> UPSET; drop(h, BIT(line)) }                     \
    :: d_step { MAY_UPSET && IS_ASKED(h, line) -> UPSET; decline(h) }

#define HART_CHOICES(h)                                                                            \
    EACH_LINE(LINE_CHOICES, h)                                                                     \
    :: d_step { MAY_CUT(h) -> tiles[h].count = 2 }                                                 \
    :: d_step { MAY_REQUEST(h) -> tiles[h].requesting = true }

#define DISPLACEMENT(unused, line) :: d_step { MAY_UPSET && MAY_DISPLACE(line) -> UPSET; displace(line) }
#define MAY_UPSET WITHIN(upsets, UPSETS)
#define UPSET     SPEND(upsets, UPSETS)

// What may happen, but need not.
active proctype choices()
{
end:
    do
    EACH_HART(HART_CHOICES)
    EACH_LINE(DISPLACEMENT, 0)
    od
}

#define MISS_DUTIES(h, line)                                                                       \
    :: d_step { MAY_SERVE(h, line) -> serve(h, line) }                                             \
    :: d_step { REQUEST(h, line).answer -> deliver(h, line) }

#define HART_DUTIES(h)                                                                             \
    EACH_LINE(MISS_DUTIES, h)                                                                      \
    :: d_step { tiles[h].requesting && MAY_JUDGE -> arbitrate(h) }                                 \
    :: d_step { MAY_RECEIVE(h) -> receive(h) }                                                     \
    :: d_step { len(up[h]) -> sort(h) }

#define EXPANSION(slot, d) :: d_step { MAY_EXPAND(d, slot) -> expand(d, slot) }

// What must happen. There is no deadlock if it stops only when nothing is under way.
active proctype duties()
{
    do
    EACH_HART(HART_DUTIES)
    EACH_LINE(EXPANSION, 0)
    EACH_LINE(EXPANSION, 1)
    :: atomic {
        else ->
        d_step {
            for (i : 0 .. HARTS - 1) {
                assert(empty(down[i]) && !tiles[i].missing && !tiles[i].requesting)
            }
            assert(!commits[0].w && !commits[1].w);
            assert(!directories[0].awaited && !directories[DIRECTORIES - 1].awaited)
        }
    }
    od
}

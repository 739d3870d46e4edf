// The directories and the memory port. Sets of harts are masks.

typedef Commit {
    unsigned w : 2;
    unsigned source : 2;
    unsigned fresh : 2;    // the directories that have yet to expand it
    byte unacked[DIRECTORIES]
}

// A hart's miss on one line: queued at its directory, and then perhaps at the memory port. Two misses
// of one hart are served and answered in any order.
typedef Request {
    bit queued;
    bit data;
    mtype answer
}

typedef Directory {
    unsigned awaited : 3;
    unsigned source : 2;
    bit line;
    bit displacing
}

Commit commits[COMMITS];
Request requests[HARTS * LINES];
Directory directories[DIRECTORIES];
byte sharers[LINES];
bool has_owner[LINES];

#define UNIT directories[HOME(item)]
#define UNDER_WAY(slot, d) (HAS(commits[slot].fresh, d) || commits[slot].unacked[d])
#define IN_COMMIT(slot, line) (HAS(commits[slot].w, line) && UNDER_WAY(slot, HOME(line)))
#define COMMITTING(line) (IN_COMMIT(0, line) || IN_COMMIT(1, line))
#define REQUEST(h, l) requests[(h) * LINES + (l)]
#define AT_PORT(h, l) REQUEST(h, l).answer
#define FILLING(l) (GUARD(SNOOPS_FOLLOW_FILLS) && (AT_PORT(0, l) || AT_PORT(1, l) || AT_PORT(HARTS - 1, l)))
#define MAY_LOOK(line) (!directories[HOME(line)].awaited && !COMMITTING(line))
#define SNOOPED(h, line) (has_owner[line] -> sharers[line] & ~BIT(h) : 0)

#define MAY_SERVE(h, l) (REQUEST(h, l).queued && MAY_LOOK(l) && !(SNOOPED(h, l) && FILLING(l)))
#define MAY_DISPLACE(line) (sharers[line] && MAY_LOOK(line) && !FILLING(line))
#define MAY_EXPAND(d, slot) (HAS(commits[slot].fresh, d) && !directories[d].awaited)
#define MAY_JUDGE (GUARD(ARBITER_NEVER_WAITS) || !commits[0].w && !commits[1].w)

inline send(harts, what, about, slot)
{
    for (j : 0 .. HARTS - 1) {
        if
        :: HAS(harts, j) -> down[j] ! what, about, 0, slot
        :: else
        fi
    }
    skip
}

inline admit(h, l, alone)
{
    has_owner[l] = alone;
    sharers[l] = (has_owner[l] -> 0 : sharers[l]) | BIT(h)
}

inline read_memory(h, l)
{
    REQUEST(h, l).answer = (has_owner[l] -> EXCLUSIVE : SHARED);
    REQUEST(h, l).data = l == 0 && memory
}

inline deliver(h, l)
{
    down[h] ! REQUEST(h, l).answer, l, REQUEST(h, l).data, 0;
    REQUEST(h, l).answer = 0;
    REQUEST(h, l).data = 0
}

inline serve(h, l)
{
    item = l;
    if
    :: SNOOPED(h, item) ->
        UNIT.awaited = SNOOPED(h, item);
        UNIT.source = h;
        UNIT.line = item;
        send(UNIT.awaited, FETCH, item, 0)
    :: else ->
        admit(h, item, !(sharers[item] & ~BIT(h)));
        read_memory(h, item)
    fi;
    REQUEST(h, l).queued = 0
}

inline displace(l)
{
    directories[HOME(l)].awaited = sharers[l];
    directories[HOME(l)].displacing = 1;
    send(sharers[l], DISPLACE, l, 0)
}

// An owner stays a sharer unless it has ceded: the line may still be in its R.
inline take_reply(h)
{
    UNIT.awaited = UNIT.awaited & ~BIT(h);
    if
    :: UNIT.displacing ->
        sharers[item] = sharers[item] & ~BIT(h);
        has_owner[item] = false;
        UNIT.displacing = UNIT.awaited != 0
    :: else ->
        if
        :: kind == REPLY_KEEP -> REQUEST(UNIT.source, item).queued = GUARD(REQUEUES)
        :: kind == REPLY_DATA ->
            admit(UNIT.source, item, extra);
            down[UNIT.source] ! (extra -> EXCLUSIVE : SHARED), item, value, 0
        :: kind == REPLY ->
            admit(UNIT.source, item, extra || !GUARD(KEEPS_SHARER));
            read_memory(UNIT.source, item)
        fi;
        UNIT.source = 0;
        UNIT.line = 0
    fi
}

inline release(slot)
{
    if
    :: !UNDER_WAY(slot, 0) && !UNDER_WAY(slot, DIRECTORIES - 1) -> commits[slot].w = 0; commits[slot].source = 0
    :: else
    fi
}

// What comes up is sorted at once.
inline sort(h)
{
    up[h] ? kind, item, value, extra;
    memory = (item == 0 && (kind == WRITEBACK || kind == REPLY_DATA) -> value : memory);
    if
    :: kind == READ -> REQUEST(h, item).queued = 1
    :: kind == REPLY || kind == REPLY_DATA || kind == REPLY_KEEP -> take_reply(h)
    :: kind == ACK ->
        commits[extra % COMMITS].unacked[extra / COMMITS] = commits[extra % COMMITS].unacked[extra / COMMITS] & ~BIT(h);
        release(extra % COMMITS)
    :: else
    fi
}

// Table 1 of the BulkSC paper.
inline expand(d, slot)
{
    extra = 0;
    for (i : 0 .. LINES - 1) {
        if
        :: HOME(i) == d && HAS(commits[slot].w, i) && !has_owner[i] && HAS(sharers[i], commits[slot].source) ->
            extra = extra | sharers[i] & ~BIT(commits[slot].source);
            admit(commits[slot].source, i, true)
        :: else
        fi
    }
    send(extra, SIGNATURE, commits[slot].w, slot + COMMITS * (d));
    commits[slot].unacked[d] = extra;
    commits[slot].fresh = commits[slot].fresh & ~BIT(d);
    release(slot)
}

// A tile: its chunks, and an L1 with up to MSHRS misses under way. Sets of lines are masks.
//
// A hart may access any line that it has while others are missing. So the search covers hits under
// misses, and loads that perform out of program order within their chunk.

typedef Chunk {
    unsigned r : 2;
    unsigned w : 2;
    unsigned owned : 2;
    unsigned backed : 2;   // by the Private Buffer
    unsigned saw : 2;      // the values that it took from line 0
    bit saved;
    bit sets
}

typedef Tile {
    Chunk chunks[CHUNKS];  // the older first
    unsigned count : 2 = 1;
    unsigned accesses : 3;
    unsigned misses : 3;
    unsigned valid : 2;
    unsigned exclusive : 2;
    unsigned dirty : 2;
    unsigned missing : 2;
    unsigned stale : 2;    // the misses whose answers a W has overtaken
    bit requesting;
    bit data
}

Tile tiles[HARTS];

#define CHUNK   tiles[h].chunks[c]
#define OLDER   tiles[h].chunks[0]
#define YOUNGER tiles[h].chunks[CHUNKS - 1]
#define RUNNING tiles[h].chunks[tiles[h].count - 1]
#define OWNED(h) (tiles[h].chunks[0].owned | tiles[h].chunks[CHUNKS - 1].owned)
#define USED(chunk) (chunk.r | chunk.w | chunk.owned)
#define IN_USE(h) (USED(tiles[h].chunks[0]) | USED(tiles[h].chunks[CHUNKS - 1]))
#define DATA(line) ((line) == 0 && tiles[h].data)

// With one chunk the core waits for its verdict. With two it runs on in the younger.
#define RUNS(h) (!tiles[h].requesting || tiles[h].count == 2)
#define MAY_LOAD(h, line) (RUNS(h) && HAS(tiles[h].valid, line) && WITHIN(tiles[h].accesses, ACCESSES))
// Without private data, a dirty line is written back before a chunk's first write.
#define MAY_STORE(h, line) (MAY_LOAD(h, line) && (PRIVATE || !HAS(tiles[h].dirty & ~OWNED(h), line)))
#define HAS_FREE_MSHR(h) (HAS(tiles[h].missing, 0) + HAS(tiles[h].missing, 1) < MSHRS)
#define MAY_MISS(h, line)                                                                          \
    (HAS_FREE_MSHR(h) && !HAS(tiles[h].valid | tiles[h].missing, line) && WITHIN(tiles[h].misses, MISSES))
#define MAY_CLEAN(h, line) (HAS(tiles[h].dirty & ~OWNED(h), line) && len(up[h]) == 0)
#define MAY_EVICT(h, line) HAS(tiles[h].valid & ~tiles[h].dirty, line)
#define MAY_CUT(h) (CHUNKS == 2 && tiles[h].count == 1 && USED(tiles[h].chunks[0]))
#define MAY_REQUEST(h) (tiles[h].count == CHUNKS && !tiles[h].requesting && USED(tiles[h].chunks[0]))

inline observe(h, line)
{
    SPEND(tiles[h].accesses, ACCESSES);
    RUNNING.saw = RUNNING.saw | (line == 0 && !RUNNING.sets) << tiles[h].data
}

inline load(h, line)
{
    RUNNING.r = RUNNING.r | BIT(line);
    observe(h, line)
}

// A store changes only a part of its line, so it depends on the rest as a load does.
inline store(h, line, setting)
{
    observe(h, line);
    if
    :: !HAS(RUNNING.owned, line) ->
        RUNNING.owned = RUNNING.owned | BIT(line);
        RUNNING.backed = RUNNING.backed | tiles[h].dirty & BIT(line);
        RUNNING.saved = RUNNING.saved | (HAS(tiles[h].dirty, line) && DATA(line));
        RUNNING.w = RUNNING.w | !(PRIVATE && HAS(tiles[h].exclusive, line)) << line
    :: else
    fi;
    RUNNING.sets = RUNNING.sets | (setting && !tiles[h].data);
    tiles[h].data = tiles[h].data | setting;
    tiles[h].exclusive = tiles[h].exclusive | BIT(line);
    tiles[h].dirty = tiles[h].dirty | BIT(line)
}

inline miss(h, line)
{
    SPEND(tiles[h].misses, MISSES);
    tiles[h].missing = tiles[h].missing | BIT(line);
    up[h] ! READ, line, 0, 0
}

inline clean(h, line)
{
    tiles[h].dirty = tiles[h].dirty & ~BIT(line);
    up[h] ! WRITEBACK, line, DATA(line), 0
}

inline drop(h, lines)
{
    tiles[h].valid = tiles[h].valid & ~(lines);
    tiles[h].exclusive = tiles[h].exclusive & tiles[h].valid;
    tiles[h].dirty = tiles[h].dirty & tiles[h].valid;
    tiles[h].data = tiles[h].data & tiles[h].valid
}

inline forget(h, c)
{
    CHUNK.r = 0; CHUNK.w = 0; CHUNK.owned = 0; CHUNK.backed = 0;
    CHUNK.saw = 0; CHUNK.saved = 0; CHUNK.sets = 0
}

inline undo(h, c)
{
    tiles[h].data = (HAS(CHUNK.backed, 0) -> CHUNK.saved : tiles[h].data);
    drop(h, CHUNK.owned & ~CHUNK.backed);
    forget(h, c)
}

inline squash(h, hits_older, hits_younger)
{
    if
    :: hits_older -> undo(h, CHUNKS - 1); undo(h, 0); tiles[h].count = 1
    :: !(hits_older) && hits_younger -> undo(h, CHUNKS - 1)
    :: else
    fi
}

inline retire(h)
{
    OLDER.r = YOUNGER.r; OLDER.w = YOUNGER.w; OLDER.owned = YOUNGER.owned;
    OLDER.backed = YOUNGER.backed; OLDER.saw = YOUNGER.saw; OLDER.saved = YOUNGER.saved;
    OLDER.sets = YOUNGER.sets;
    forget(h, CHUNKS - 1);
    tiles[h].count = 1
}

inline fill(h)
{
    if
    :: HAS(tiles[h].stale, item) -> up[h] ! READ, item, 0, 0
    :: else ->
        tiles[h].missing = tiles[h].missing & ~BIT(item);
        tiles[h].valid = tiles[h].valid | BIT(item);
        tiles[h].exclusive = tiles[h].exclusive | (kind == EXCLUSIVE) << item;
        tiles[h].data = tiles[h].data | value
    fi;
    tiles[h].stale = (GUARD(FILL_ENDS_ONE_MISS) -> tiles[h].stale & ~BIT(item) : 0)
}

// The other hart gets the committed version. Memory has that from now on, and the line joins W.
inline share(h, c)
{
    if
    :: HAS(CHUNK.backed, item) ->
        up[h] ! REPLY_DATA, item, (GUARD(GIVES_SAVED) -> item == 0 && CHUNK.saved : DATA(item)), 0
    :: else -> up[h] ! REPLY, item, 0, 0
    fi;
    CHUNK.backed = CHUNK.backed & ~BIT(item);
    CHUNK.saved = CHUNK.saved & CHUNK.backed;
    CHUNK.w = CHUNK.w | GUARD(JOINS_W) << item
}

inline reply(h, gives, ceded)
{
    up[h] ! (gives -> REPLY_DATA : REPLY), item, gives && DATA(item), ceded
}

// FETCH stands for INVALIDATE too. Whether an owner cedes or declines depends on the kind, on
// aliases and on the options, so here it is free to do either.
inline cede(h)
{
    down[h] ? kind, item, value, extra;
    reply(h, HAS(tiles[h].exclusive, item), 1);
    drop(h, BIT(item))
}

inline decline(h)
{
    down[h] ? kind, item, value, extra;
    up[h] ! REPLY_KEEP, item, 0, 0
}

inline receive(h)
{
    down[h] ? kind, item, value, extra;
    if
    :: kind == SHARED || kind == EXCLUSIVE -> fill(h)
    :: kind == FETCH && HAS(OLDER.owned, item) -> share(h, 0)
    :: kind == FETCH && HAS(OWNED(h) & ~OLDER.owned, item) -> share(h, CHUNKS - 1)
    :: kind == FETCH && !HAS(OWNED(h), item) ->
        reply(h, HAS(tiles[h].exclusive, item), 0);
        tiles[h].exclusive = tiles[h].exclusive & ~BIT(item);
        tiles[h].dirty = tiles[h].dirty & ~BIT(item)
    :: kind == DISPLACE ->
        signature = (GUARD(DISPLACEMENT_SQUASHES) -> ALL_LINES : OWNED(h)) & BIT(item);
        squash(h, USED(OLDER) & signature, USED(YOUNGER) & signature);
        reply(h, HAS(tiles[h].dirty, item), 0);
        drop(h, BIT(item))
    :: kind == SIGNATURE ->
        squash(h, (OLDER.r | OLDER.w) & item, (YOUNGER.r | YOUNGER.w) & item);
        signature = (GUARD(SPOILS_EVERY_FILL) || !HAS(tiles[h].missing, 1) -> tiles[h].missing : BIT(1));
        tiles[h].stale = tiles[h].stale | (GUARD(SPOILS_FILLS) -> signature & item : 0);
        drop(h, item & ~tiles[h].exclusive);
        up[h] ! ACK, 0, 0, extra
    fi
}

// A commit request and a snoop exclude each other.
#define MAY_RECEIVE(h)                                                                             \
    (len(down[h]) && !tiles[h].requesting || down[h] ? [SHARED, _, _, _] || down[h] ? [EXCLUSIVE, _, _, _])
#define IS_ASKED(h, line) (!tiles[h].requesting && down[h] ? [FETCH, line, _, _])
#define MAY_CEDE(h, line) (IS_ASKED(h, line) && !HAS((GUARD(CEDES_ONLY_UNUSED) -> IN_USE(h) : OWNED(h)), line))

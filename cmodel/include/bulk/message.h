// The flits of bulk_message.vh, and what the units that pass them have in common.
#ifndef BULK_MESSAGE_H
#define BULK_MESSAGE_H

#include <bulk/signature.h>

enum {
    BULK_BEATS = BULK_LINE_BYTES / 8
};

struct bulk_up {
    uint64_t data;
    uint32_t line;
    uint8_t kind, tag, directory;
    bool last;
};

static inline bool bulk_up_is_request(unsigned kind)
{
    return kind == BULK_UP_READ || kind == BULK_UP_READ_EXCLUSIVE || kind == BULK_UP_UPGRADE ||
           kind == BULK_UP_READ_CODE;
}

static inline bool bulk_up_has_data(unsigned kind)
{
    return kind == BULK_UP_WRITEBACK || kind == BULK_UP_REPLY_CLEAN || kind == BULK_UP_REPLY_DIRTY;
}

static inline bool bulk_up_names_line(unsigned kind)
{
    return bulk_up_is_request(kind) || bulk_up_has_data(kind);
}

// The payload is a slice, or in its `words` a beat of data or the line of a snoop.
struct bulk_down {
    struct bulk_slice payload;
    uint64_t harts;
    uint8_t kind, tag, directory;
    bool last;
};

struct bulk_commit {
    struct bulk_slice slice;
    uint8_t reads, writes;
    bool with_r, last;
};

struct bulk_memory_command {
    uint64_t data; // for a read, how to answer it
    uint32_t line;
    bool write, last;
};

// The places of a queue's items in an array whose size is a power of two.
struct bulk_queue {
    unsigned head, count;
};

#define BULK_PLACES(items)      (sizeof(items) / sizeof((items)[0]))
#define BULK_HEAD(queue, items) ((items)[(queue).head % BULK_PLACES(items)])
#define BULK_PUSH(queue, items) ((items)[((queue).head + (queue).count++) % BULK_PLACES(items)])
#define BULK_POP(queue)         ((queue).head++, (queue).count--)

static inline uint64_t bulk_bit(unsigned number)
{
    return UINT64_C(1) << number;
}

static inline uint64_t bulk_lowest(uint64_t bits)
{
    return bits & -bits;
}

// A fair choice: the first requester above the one that was served last, or else the lowest.
struct bulk_turns {
    uint64_t above;
};

static inline unsigned bulk_turns_peek(const struct bulk_turns *turns, uint64_t requests)
{
    return __builtin_ctzll(requests & turns->above ? requests & turns->above : requests);
}

static inline unsigned bulk_turns_take(struct bulk_turns *turns, uint64_t requests)
{
    unsigned chosen = bulk_turns_peek(turns, requests);
    turns->above = -(bulk_bit(chosen) << 1);
    return chosen;
}

#endif

// The twin of rtl/directory/bulk_directory.v. `out` holds the outputs of the current cycle, and
// bulk_directory_step() is the clock edge that ends it. docs/directory.md describes the ports.
#ifndef BULK_DIRECTORY_H
#define BULK_DIRECTORY_H

#include <bulk/message.h>

struct bulk_directory_inputs {
    bool up_valid, down_pop, memory_pop, delivered;
    struct bulk_up up;
    uint8_t up_hart, slot, committer;
    bool clear, load, grant, flush;
    struct bulk_slice slice;
    uint32_t flush_line;
};

struct bulk_directory_outputs {
    bool up_room, down_valid, memory_valid, flushed;
    struct bulk_down down;
    struct bulk_memory_command memory;
    uint8_t released;
    uint32_t events, event_line;
};

// An entry without sharers is free.
struct bulk_entry {
    uint64_t sharers;
    uint32_t line;
    bool owned;
};

struct bulk_request {
    uint32_t line;
    uint8_t kind, tag, hart;
    bool bounced;
    uint8_t declined; // how often its line's owner has put it off
};

// The W signatures that are being committed. Slots are named by masks.
struct bulk_dirbdm {
    struct bulk_signature w[BULK_MAX_COMMITS];
    uint64_t unacknowledged[BULK_MAX_COMMITS];
    unsigned committers[BULK_MAX_COMMITS];
    unsigned granted, fresh, sent;
    struct bulk_turns turns;

    unsigned current; // the number of the slot that is being expanded or sent
    uint64_t targets;
    unsigned candidates;
    struct bulk_expander expander;
    struct bulk_scanner scanner;
};

struct bulk_directory {
    struct bulk_directory_outputs out;
    const struct bulk_machine *machine;
    unsigned range, sets;
    struct bulk_entry (*entries)[BULK_DIRECTORY_WAYS];

    enum {
        BULK_DIRECTORY_RESET,
        BULK_DIRECTORY_IDLE,
        BULK_DIRECTORY_LOOK,
        BULK_DIRECTORY_DECIDE,
        BULK_DIRECTORY_WAIT,
        BULK_DIRECTORY_FINISH,
        BULK_DIRECTORY_REREAD,
        BULK_DIRECTORY_FLUSHED,
        BULK_DIRECTORY_EXPAND,
        BULK_DIRECTORY_NEXT,
        BULK_DIRECTORY_SCAN,
        BULK_DIRECTORY_PICK,
        BULK_DIRECTORY_TEST,
        BULK_DIRECTORY_SEND
    } state;
    unsigned swept, hand;
    bool commits_next, writing;

    // The request in hand. In an expansion, its line holds the low bits.
    struct bulk_request request;
    struct bulk_entry *entry;
    bool committing, found, evicts, supplied, kept, ceded;
    unsigned tries;
    uint64_t awaited;

    struct bulk_queue requests, downs, commands, reads;
    struct bulk_request request_places[2 * BULK_MAX_MISSES * BULK_MAX_HARTS];
    struct bulk_down down_places[4];
    struct bulk_memory_command command_places[8];
    uint8_t read_places[8]; // the low bits of the lines that memory has not answered

    struct bulk_dirbdm dirbdm;
};

// The machine must outlive the twin.
void bulk_directory_init(struct bulk_directory *directory, const struct bulk_machine *machine,
                         unsigned range);
void bulk_directory_free(struct bulk_directory *directory);
void bulk_directory_step(struct bulk_directory *directory, const struct bulk_directory_inputs *in);

// Whether a step would change nothing, as long as no input is active.
static inline bool bulk_directory_rests(const struct bulk_directory *directory)
{
    return directory->state == BULK_DIRECTORY_IDLE &&
           !(directory->requests.count | directory->dirbdm.granted | directory->out.events |
             directory->out.released);
}

#endif

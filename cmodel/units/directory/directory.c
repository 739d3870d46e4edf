// The directory: a cache of who shares or owns each line. It serves one request at a time, in the
// states LOOK, DECIDE and, if other caches must be asked first, WAIT and FINISH.
#include "dirbdm.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    RECLAIM_TRIES = 2
};

// What the queues can take in this cycle. What comes up from the tiles goes first.
struct room {
    bool request, down, read;
};

void bulk_directory_init(struct bulk_directory *directory, const struct bulk_machine *machine,
                         unsigned range)
{
    unsigned sets = bulk_machine_directory_sets(machine);
    *directory = (struct bulk_directory){
        .out.up_room = true, .machine = machine, .range = range, .sets = sets};
    directory->entries = bulk_allocate(sets, sizeof *directory->entries);
    for (unsigned i = 0; i < machine->commits; i++)
        bulk_signature_init(&directory->dirbdm.w[i], machine);
    bulk_expander_init(&directory->dirbdm.expander, machine, sets);
}

void bulk_directory_free(struct bulk_directory *directory)
{
    for (unsigned i = 0; i < directory->machine->commits; i++)
        bulk_signature_free(&directory->dirbdm.w[i]);
    free(directory->entries);
}

static bool is_code(const struct bulk_directory *directory)
{
    return directory->request.kind == BULK_UP_READ_CODE;
}

static bool is_flush(const struct bulk_directory *directory)
{
    return directory->request.kind == BULK_UP_FLUSH;
}

static bool is_bulk(const struct bulk_directory *directory)
{
    return directory->machine->ordering == BULK_ORDERING_BULK;
}

static bool would_write(const struct bulk_directory *directory)
{
    return directory->request.kind == BULK_UP_READ_EXCLUSIVE ||
           directory->request.kind == BULK_UP_UPGRADE;
}

// Under `bulk` a writer needs no permission, and only an owner is asked to cede its line.
static bool wants_all(const struct bulk_directory *directory)
{
    return would_write(directory) && !is_bulk(directory);
}

static bool displaces(const struct bulk_directory *directory)
{
    return directory->evicts || is_flush(directory);
}

static uint64_t requester(const struct bulk_directory *directory)
{
    return bulk_bit(directory->request.hart);
}

static uint64_t sharers(const struct bulk_directory *directory)
{
    return directory->found || directory->evicts ? directory->entry->sharers : 0;
}

static void send(struct bulk_directory *directory, uint64_t harts, unsigned kind, unsigned tag,
                 uint64_t payload, bool last)
{
    BULK_PUSH(directory->downs, directory->down_places) =
        (struct bulk_down){{.words = payload}, harts, kind, tag, directory->range, last};
}

// Commits and requests take turns.
static void take_work(struct bulk_directory *directory, const struct bulk_directory_inputs *in)
{
    bool has_request = in->flush || directory->requests.count;
    if (directory->dirbdm.fresh && (directory->commits_next || !has_request)) {
        directory->commits_next = false;
        bulk_dirbdm_choose(directory);
    } else if (has_request) {
        if (in->flush) {
            directory->request =
                (struct bulk_request){.line = in->flush_line, .kind = BULK_UP_FLUSH};
        } else {
            directory->request = BULK_HEAD(directory->requests, directory->request_places);
            BULK_POP(directory->requests);
        }
        directory->commits_next = true;
        directory->tries = 0;
        directory->state = BULK_DIRECTORY_LOOK;
    }
}

// Finds the line's entry, or else a free one, or else one to displace. Code needs none.
static void look(struct bulk_directory *directory)
{
    struct bulk_entry *set = bulk_directory_set(directory), *match = NULL, *vacant = NULL;
    for (struct bulk_entry *entry = set + BULK_DIRECTORY_WAYS; entry-- > set;) {
        if (!entry->sharers)
            vacant = entry;
        else if (entry->line == directory->request.line)
            match = entry;
    }
    directory->entry = match ? match : vacant ? vacant : &set[directory->hand];
    directory->found = match;
    directory->evicts = !match && !vacant && !is_code(directory) && !is_flush(directory);
    directory->committing = bulk_dirbdm_committing(directory, directory->request.line);
    directory->supplied = directory->kept = directory->ceded = false;
    directory->state = BULK_DIRECTORY_DECIDE;
}

// The caches that must be asked before the request can be answered.
static uint64_t to_snoop(const struct bulk_directory *directory)
{
    bool owned = directory->found && directory->entry->owned;
    if (displaces(directory) || (is_code(directory) && owned))
        return sharers(directory);
    return wants_all(directory) || owned ? sharers(directory) & ~requester(directory) : 0;
}

static unsigned snoop_kind(const struct bulk_directory *directory)
{
    if (directory->evicts && directory->tries < RECLAIM_TRIES)
        return BULK_DOWN_RECLAIM;
    return displaces(directory)     ? BULK_DOWN_DISPLACE
           : would_write(directory) ? BULK_DOWN_INVALIDATE
                                    : BULK_DOWN_FETCH;
}

// A snoop must not overtake the line on its way from memory.
static bool is_being_read(const struct bulk_directory *directory, uint32_t line)
{
    for (unsigned i = 0; i < directory->reads.count; i++)
        if (directory->read_places[(directory->reads.head + i) % 8] == (uint8_t)line)
            return true;
    return false;
}

// Returns false if the answer has to wait for room.
static bool answer(struct bulk_directory *directory, struct room room, bool alone)
{
    const struct bulk_request *request = &directory->request;
    if (request->kind == BULK_UP_UPGRADE && sharers(directory) & requester(directory)) {
        if (room.down)
            send(directory, requester(directory), BULK_DOWN_UPGRADED, request->tag, 0, true);
        return room.down;
    }
    if (!room.read)
        return false;
    unsigned kind = is_code(directory) ? BULK_DOWN_CODE
                    : alone            ? BULK_DOWN_EXCLUSIVE
                                       : BULK_DOWN_SHARED;
    BULK_PUSH(directory->reads, directory->read_places) = request->line;
    BULK_PUSH(directory->commands, directory->command_places) = (struct bulk_memory_command){
        .data = request->tag << BULK_MEMORY_TAG_LSB | kind << BULK_MEMORY_KIND_LSB |
                request->hart << BULK_MEMORY_HART_LSB,
        .line = request->line,
        .last = true};
    return true;
}

static void postpone(struct bulk_directory *directory, struct room room, uint32_t *events)
{
    if (!is_flush(directory)) {
        if (!room.request)
            return;
        *events |= (directory->committing && !directory->request.bounced) << BULK_DIRECTORY_BOUNCE;
        directory->request.bounced |= directory->committing;
        directory->request.declined += directory->kept;
        BULK_PUSH(directory->requests, directory->request_places) = directory->request;
    }
    directory->state = BULK_DIRECTORY_IDLE;
}

static void finish_displacement(struct bulk_directory *directory, uint32_t *events)
{
    if (directory->kept)
        *events |= 1 << BULK_DIRECTORY_DECLINED;
    else if (directory->found || directory->evicts)
        directory->entry->sharers = 0;
    *events |= (directory->evicts && !directory->kept) << BULK_DIRECTORY_DISPLACEMENT;
    directory->state = directory->evicts ? BULK_DIRECTORY_REREAD : BULK_DIRECTORY_FLUSHED;
}

static void finish(struct bulk_directory *directory, struct room room, uint32_t *events)
{
    if (displaces(directory)) {
        finish_displacement(directory, events);
        return;
    }
    if (directory->kept) {
        postpone(directory, room, events);
        return;
    }
    // Under `bulk` an owner stays a sharer unless it has ceded: the line may still be in its R.
    struct bulk_entry *entry = directory->entry;
    bool unanswered = directory->state == BULK_DIRECTORY_FINISH && !directory->supplied;
    bool alone = wants_all(directory) || !(sharers(directory) & ~requester(directory)) ||
                 (is_bulk(directory) ? directory->ceded : unanswered);
    if (!directory->supplied && !answer(directory, room, alone))
        return;
    *events |= (unanswered && entry->owned) << BULK_DIRECTORY_FALSE_OWNER;
    if (!is_code(directory))
        *entry = (struct bulk_entry){requester(directory) | (alone ? 0 : entry->sharers),
                                     directory->request.line, alone};
    else if (directory->found)
        entry->owned = false;
    directory->state = BULK_DIRECTORY_IDLE;
}

static void decide(struct bulk_directory *directory, struct room room, uint32_t *events)
{
    uint64_t harts = to_snoop(directory);
    if (directory->committing || (harts && is_being_read(directory, directory->entry->line))) {
        postpone(directory, room, events);
    } else if (!harts) {
        finish(directory, room, events);
    } else if (room.down) {
        bool patient = is_bulk(directory) && !displaces(directory) &&
                       directory->request.declined < BULK_PATIENCE;
        send(directory, harts, snoop_kind(directory), patient ? BULK_DOWN_NACKABLE : 0,
             directory->entry->line, true);
        directory->awaited = harts;
        directory->state = BULK_DIRECTORY_WAIT;
    }
}

// An owner's data goes on to the requester as it arrives.
static void take_reply(struct bulk_directory *directory, const struct bulk_directory_inputs *in,
                       uint32_t *events)
{
    bool has_data = in->up.kind == BULK_UP_REPLY_CLEAN || in->up.kind == BULK_UP_REPLY_DIRTY;
    directory->ceded = is_bulk(directory) && in->up.tag == BULK_UP_RELINQUISHED;
    if (has_data && !displaces(directory)) {
        unsigned kind = is_code(directory)                         ? BULK_DOWN_CODE
                        : wants_all(directory) || directory->ceded ? BULK_DOWN_EXCLUSIVE
                                                                   : BULK_DOWN_SHARED;
        send(directory, requester(directory), kind, directory->request.tag, in->up.data,
             in->up.last);
        *events |= in->up.last << BULK_DIRECTORY_FORWARD;
    }
    if (!in->up.last)
        return;
    directory->supplied |= has_data;
    directory->kept |= in->up.kind == BULK_UP_REPLY_NACK;
    directory->awaited &= ~bulk_bit(in->up_hart);
    if (!directory->awaited)
        directory->state = BULK_DIRECTORY_FINISH;
}

static void advance(struct bulk_directory *directory, const struct bulk_directory_inputs *in,
                    struct room room, uint32_t *events)
{
    switch (directory->state) {
    case BULK_DIRECTORY_RESET:
        if (++directory->swept == directory->sets)
            directory->state = BULK_DIRECTORY_IDLE;
        break;
    case BULK_DIRECTORY_IDLE:
        take_work(directory, in);
        break;
    case BULK_DIRECTORY_LOOK:
        look(directory);
        break;
    case BULK_DIRECTORY_DECIDE:
        decide(directory, room, events);
        break;
    case BULK_DIRECTORY_WAIT:
        if (in->up_valid && in->up.kind >= BULK_UP_REPLY_NONE && in->up.kind <= BULK_UP_REPLY_NACK)
            take_reply(directory, in, events);
        break;
    case BULK_DIRECTORY_FINISH:
        finish(directory, room, events);
        break;
    case BULK_DIRECTORY_REREAD:
        directory->tries++;
        directory->hand = (directory->hand + 1) % BULK_DIRECTORY_WAYS;
        directory->state = BULK_DIRECTORY_LOOK;
        break;
    case BULK_DIRECTORY_FLUSHED:
        if (!in->flush)
            directory->state = BULK_DIRECTORY_IDLE;
        break;
    default:
        bulk_dirbdm_expand(directory, room.down, events);
    }
}

void bulk_directory_step(struct bulk_directory *directory, const struct bulk_directory_inputs *in)
{
    struct bulk_directory_outputs *out = &directory->out;
    bool requests = in->up_valid && in->up.kind <= BULK_UP_READ_CODE;
    bool writes =
        in->up_valid && (in->up.kind == BULK_UP_WRITEBACK || in->up.kind == BULK_UP_REPLY_DIRTY);
    unsigned most_reads = directory->machine->directories == 1 ? 8 : 4;
    struct room room = {
        .request = !requests,
        .down = directory->downs.count < BULK_PLACES(directory->down_places),
        .read =
            out->up_room && !writes && !directory->writing && directory->reads.count < most_reads,
    };

    out->released = bulk_dirbdm_finished(&directory->dirbdm);
    out->events = requests << BULK_DIRECTORY_REQUEST;
    advance(directory, in, room, &out->events);
    bulk_dirbdm_step(&directory->dirbdm, in, out->released);

    if (requests)
        BULK_PUSH(directory->requests, directory->request_places) =
            (struct bulk_request){in->up.line, in->up.kind, in->up.tag, in->up_hart, false, 0};
    if (writes) {
        BULK_PUSH(directory->commands, directory->command_places) =
            (struct bulk_memory_command){in->up.data, in->up.line, true, in->up.last};
        directory->writing = !in->up.last;
    }
    if (in->down_pop)
        BULK_POP(directory->downs);
    if (in->memory_pop)
        BULK_POP(directory->commands);
    if (in->delivered)
        BULK_POP(directory->reads);

    out->up_room = directory->commands.count < BULK_PLACES(directory->command_places);
    out->flushed = directory->state == BULK_DIRECTORY_FLUSHED;
    if ((out->down_valid = directory->downs.count))
        out->down = BULK_HEAD(directory->downs, directory->down_places);
    if ((out->memory_valid = directory->commands.count))
        out->memory = BULK_HEAD(directory->commands, directory->command_places);
}

// A granted W is expanded into the entries that it may name, and sent to their other sharers. Until
// all of those have acknowledged it, requests for its lines are bounced.
#include "dirbdm.h"

static bool holds(const struct bulk_directory *directory, unsigned slot, uint32_t line)
{
    return bulk_signature_hits(&directory->dirbdm.w[slot],
                               bulk_slice_of(directory->machine, line)) == BULK_ALL_BANKS;
}

bool bulk_dirbdm_committing(const struct bulk_directory *directory, uint32_t line)
{
    for (unsigned slots = directory->dirbdm.granted; slots; slots &= slots - 1)
        if (holds(directory, __builtin_ctz(slots), line))
            return true;
    return false;
}

void bulk_dirbdm_choose(struct bulk_directory *directory)
{
    struct bulk_dirbdm *dirbdm = &directory->dirbdm;
    dirbdm->current = bulk_turns_take(&dirbdm->turns, dirbdm->fresh);
    dirbdm->fresh &= ~(1U << dirbdm->current);
    directory->state = BULK_DIRECTORY_EXPAND;
}

static uint64_t committer(const struct bulk_dirbdm *dirbdm)
{
    return bulk_bit(dirbdm->committers[dirbdm->current]);
}

// Table 1 of the BulkSC paper: only an entry that is not owned, and that the committer shares,
// needs an action. The other three cases are aliases, or lines that it owns already.
static unsigned find_candidates(const struct bulk_directory *directory)
{
    const struct bulk_entry *set = bulk_directory_set(directory);
    unsigned ways = 0;
    for (unsigned way = 0; way < BULK_DIRECTORY_WAYS; way++)
        ways |= (!set[way].owned && set[way].sharers & committer(&directory->dirbdm) &&
                 bulk_is_near(directory->machine, set[way].line, directory->request.line))
                << way;
    return ways;
}

static void test_candidate(struct bulk_directory *directory, uint32_t *events)
{
    struct bulk_dirbdm *dirbdm = &directory->dirbdm;
    struct bulk_entry *entry = &bulk_directory_set(directory)[__builtin_ctz(dirbdm->candidates)];
    *events |= 1 << BULK_DIRECTORY_LOOKUP;
    directory->out.event_line = entry->line;
    if (holds(directory, dirbdm->current, entry->line)) {
        *events |= 1 << BULK_DIRECTORY_UPDATE;
        dirbdm->targets |= entry->sharers & ~committer(dirbdm);
        entry->sharers = committer(dirbdm);
        entry->owned = true;
    }
    dirbdm->candidates &= dirbdm->candidates - 1;
    directory->state = dirbdm->candidates ? BULK_DIRECTORY_PICK : BULK_DIRECTORY_NEXT;
}

// Returns whether it took a set from the expander.
static bool next_set(struct bulk_directory *directory)
{
    struct bulk_dirbdm *dirbdm = &directory->dirbdm;
    if (dirbdm->expander.done) {
        dirbdm->sent |= 1U << dirbdm->current;
        dirbdm->unacknowledged[dirbdm->current] = dirbdm->targets;
        directory->state = dirbdm->targets ? BULK_DIRECTORY_SEND : BULK_DIRECTORY_IDLE;
        return false;
    }
    directory->request.line = dirbdm->expander.low;
    directory->state = dirbdm->expander.valid ? BULK_DIRECTORY_SCAN : BULK_DIRECTORY_NEXT;
    return dirbdm->expander.valid;
}

static void send_slice(struct bulk_directory *directory)
{
    struct bulk_dirbdm *dirbdm = &directory->dirbdm;
    struct bulk_down flit = {.harts = dirbdm->targets,
                             .kind = BULK_DOWN_SIGNATURE,
                             .tag = dirbdm->current,
                             .directory = directory->range};
    flit.last = bulk_scanner_peek(&dirbdm->scanner, &dirbdm->w[dirbdm->current], &flit.payload);
    bulk_scanner_next(&dirbdm->scanner);
    BULK_PUSH(directory->downs, directory->down_places) = flit;
    if (flit.last)
        directory->state = BULK_DIRECTORY_IDLE;
}

void bulk_dirbdm_expand(struct bulk_directory *directory, bool down_room, uint32_t *events)
{
    struct bulk_dirbdm *dirbdm = &directory->dirbdm;
    bool taken = false;
    switch (directory->state) {
    case BULK_DIRECTORY_EXPAND:
        bulk_expander_start(&dirbdm->expander, &dirbdm->w[dirbdm->current]);
        bulk_scanner_start(&dirbdm->scanner, &dirbdm->w[dirbdm->current]);
        dirbdm->targets = 0;
        directory->state = BULK_DIRECTORY_NEXT;
        return;
    case BULK_DIRECTORY_SCAN:
        dirbdm->candidates = find_candidates(directory);
        if (dirbdm->candidates)
            directory->state = BULK_DIRECTORY_PICK;
        else
            taken = next_set(directory);
        break;
    case BULK_DIRECTORY_NEXT:
        taken = next_set(directory);
        break;
    case BULK_DIRECTORY_PICK:
        directory->state = BULK_DIRECTORY_TEST;
        break;
    case BULK_DIRECTORY_TEST:
        test_candidate(directory, events);
        break;
    default:
        if (down_room)
            send_slice(directory);
    }
    bulk_expander_step(&dirbdm->expander, taken);
}

unsigned bulk_dirbdm_finished(const struct bulk_dirbdm *dirbdm)
{
    unsigned finished = 0;
    for (unsigned slots = dirbdm->sent; slots; slots &= slots - 1)
        finished |= dirbdm->unacknowledged[__builtin_ctz(slots)] ? 0 : bulk_lowest(slots);
    return finished;
}

void bulk_dirbdm_step(struct bulk_dirbdm *dirbdm, const struct bulk_directory_inputs *in,
                      unsigned finished)
{
    dirbdm->granted &= ~finished;
    dirbdm->sent &= ~finished;
    if (in->up_valid && in->up.kind == BULK_UP_ACK)
        dirbdm->unacknowledged[in->up.tag] &= ~bulk_bit(in->up_hart);
    if (!in->slot)
        return;
    unsigned slot = __builtin_ctz(in->slot);
    if (in->load)
        bulk_signature_insert(&dirbdm->w[slot], in->slice);
    if (in->clear)
        bulk_signature_clear(&dirbdm->w[slot]);
    if (in->grant) {
        dirbdm->committers[slot] = in->committer;
        dirbdm->granted |= in->slot;
        dirbdm->fresh |= in->slot;
    }
}

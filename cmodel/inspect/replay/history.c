// A snapshot holds the harts, the place in the log, and a table of memory's pages. Snapshots share
// the pages that did not change between them, so both taking and restoring one cost only what
// differs. When they outgrow their budget they are thinned, so that the gaps between them grow with
// the distance from the present step: a short way back is always quick.
#include "history.h"

#include <bulk/system.h>

#include <assert.h>
#include <errno.h>
#include <stdlib.h>

enum {
    INTERVAL_STEPS = 1 << 15,
    STEPS_PER_PAGE = 64, // replaying these takes about as long as copying a page
    MOST_SNAPSHOTS = 128,
};

struct page {
    unsigned users;
    uint8_t bytes[BULK_PAGE_BYTES];
};

struct snapshot {
    uint64_t steps;
    long log_offset;
    struct entry entry;
    unsigned current;
    struct bulk_hart *harts;
    struct page *pages[]; // NULL for one that was never written
};

struct history {
    struct replay *replay;
    size_t page_count, bytes, budget;
    struct snapshot *snapshots[MOST_SNAPSHOTS + 1]; // by their steps
    unsigned count;
    // Memory equals this one, but for the pages whose `written` flag is set.
    const struct snapshot *base;
};

static size_t harts_bytes(const struct history *history)
{
    return history->replay->engine.machine.harts * sizeof(struct bulk_hart);
}

static size_t table_bytes(const struct history *history)
{
    return sizeof(struct snapshot) + history->page_count * sizeof(struct page *);
}

// The index of the last snapshot that is not after `steps`.
static unsigned index_at(const struct history *history, uint64_t steps)
{
    unsigned index = history->count - 1;
    while (history->snapshots[index]->steps > steps)
        index--;
    return index;
}

static void drop(struct history *history, unsigned index)
{
    struct snapshot *snapshot = history->snapshots[index];
    for (size_t i = 0; i < history->page_count; i++) {
        if (snapshot->pages[i] && --snapshot->pages[i]->users == 0) {
            free(snapshot->pages[i]);
            history->bytes -= sizeof(struct page);
        }
    }
    history->bytes -= table_bytes(history) + harts_bytes(history);
    free(snapshot->harts);
    free(snapshot);
    for (history->count--; index < history->count; index++)
        history->snapshots[index] = history->snapshots[index + 1];
}

// Drops the snapshot that leaves the smallest gap, for its distance from the present.
static void thin(struct history *history)
{
    const struct replay *replay = history->replay;
    unsigned cheapest = 0;
    double least_loss = 0;
    for (unsigned i = 1; i < history->count; i++) {
        if (history->snapshots[i] == history->base)
            continue;
        uint64_t steps = history->snapshots[i]->steps;
        uint64_t next = i + 1 < history->count ? history->snapshots[i + 1]->steps
                                               : replay->engine.monitor.cycle;
        uint64_t distance = steps > replay->steps ? steps - replay->steps : replay->steps - steps;
        double loss = (double)(next - history->snapshots[i - 1]->steps) / (double)distance;
        if (!cheapest || loss < least_loss) {
            cheapest = i;
            least_loss = loss;
        }
    }
    assert(cheapest); // the start and the base are never dropped, and there is a third
    drop(history, cheapest);
}

static void save_pages(struct history *history, struct snapshot *snapshot)
{
    struct bulk_memory *memory = &history->replay->engine.memory;
    for (size_t i = 0; i < history->page_count; i++) {
        struct page *page = history->base ? history->base->pages[i] : NULL;
        if (memory->written[i]) {
            page = bulk_allocate(1, sizeof *page);
            memcpy(page->bytes, memory->bytes + i * BULK_PAGE_BYTES, BULK_PAGE_BYTES);
            memory->written[i] = 0;
            history->bytes += sizeof *page;
        }
        if (page) {
            page->users++;
            snapshot->pages[i] = page;
        }
    }
}

static void take_snapshot(struct history *history)
{
    const struct replay *replay = history->replay;
    struct snapshot *snapshot = bulk_allocate(1, table_bytes(history));
    *snapshot = (struct snapshot){replay->steps, ftell(replay->log), replay->entry, replay->current,
                                  bulk_allocate(1, harts_bytes(history))};
    memcpy(snapshot->harts, replay->harts, harts_bytes(history));
    save_pages(history, snapshot);
    history->bytes += table_bytes(history) + harts_bytes(history);
    history->base = snapshot;

    unsigned index = history->count++;
    for (; index && history->snapshots[index - 1]->steps > snapshot->steps; index--)
        history->snapshots[index] = history->snapshots[index - 1];
    history->snapshots[index] = snapshot;
    while (history->count > MOST_SNAPSHOTS ||
           (history->count > 2 && history->bytes > history->budget))
        thin(history);
}

static void restore(struct history *history, const struct snapshot *snapshot)
{
    static const struct page zeros;
    struct replay *replay = history->replay;
    struct bulk_memory *memory = &replay->engine.memory;
    for (size_t i = 0; i < history->page_count; i++) {
        const struct page *page = snapshot->pages[i];
        if (memory->written[i] || page != history->base->pages[i])
            memcpy(memory->bytes + i * BULK_PAGE_BYTES, (page ? page : &zeros)->bytes,
                   BULK_PAGE_BYTES);
    }
    memset(memory->written, 0, history->page_count);
    history->base = snapshot;
    replay->steps = snapshot->steps;
    replay->entry = snapshot->entry;
    replay->current = snapshot->current;
    memcpy(replay->harts, snapshot->harts, harts_bytes(history));
    fseek(replay->log, snapshot->log_offset, SEEK_SET);
}

// A program that writes all over its memory gets fewer snapshots, or they would take all the time.
static bool is_snapshot_due(const struct history *history)
{
    const struct replay *replay = history->replay;
    uint64_t gap = replay->steps - history->snapshots[index_at(history, replay->steps)]->steps;
    uint64_t written = 0;
    for (size_t i = 0; i < history->page_count; i++)
        written += replay->engine.memory.written[i];
    return gap > written * STEPS_PER_PAGE;
}

bool bulk_history_step(struct history *history)
{
    if (!bulk_replay_step(history->replay))
        return false;
    if (history->replay->steps % INTERVAL_STEPS == 0 && is_snapshot_due(history))
        take_snapshot(history);
    return true;
}

void bulk_history_seek(struct history *history, uint64_t steps)
{
    const struct replay *replay = history->replay;
    const struct snapshot *nearest = history->snapshots[index_at(history, steps)];
    assert(steps <= replay->engine.monitor.cycle);
    if (replay->steps > steps || replay->steps < nearest->steps)
        restore(history, nearest);
    while (replay->steps < steps && bulk_history_step(history))
        continue;
}

void bulk_history_rewind(struct history *history, uint64_t steps)
{
    restore(history, history->snapshots[index_at(history, steps - 1)]);
}

// A pipe cannot be read twice, so the rest of it goes into a temporary file.
static bool make_seekable(struct replay *replay, struct bulk_error *error)
{
    if (replay->first_entry >= 0)
        return true;
    FILE *copy = tmpfile();
    for (int byte; copy && (byte = getc(replay->log)) != EOF;)
        putc(byte, copy);
    if (!copy || ferror(copy) || fseek(copy, 0, SEEK_SET)) {
        bulk_fail(error, "cannot keep a copy of the log: %s; give it as a file, not a pipe",
                  strerror(errno));
        if (copy)
            fclose(copy);
        return false;
    }
    fclose(replay->log);
    replay->log = copy;
    replay->first_entry = 0;
    return true;
}

struct history *bulk_history_new(struct replay *replay, size_t budget, struct bulk_error *error)
{
    assert(replay->steps == 0);
    if (!make_seekable(replay, error))
        return NULL;
    struct history *history = bulk_allocate(1, sizeof *history);
    size_t pages = (replay->engine.memory.size + BULK_PAGE_BYTES - 1) / BULK_PAGE_BYTES;
    *history = (struct history){replay, pages, .budget = budget};
    take_snapshot(history);
    return history;
}

void bulk_history_free(struct history *history)
{
    if (!history)
        return;
    struct bulk_engine *engine = &history->replay->engine;
    bulk_history_seek(history, engine->monitor.cycle);
    // The flags get their usual meaning back: written since memory was cleared.
    for (size_t i = 0; i < history->page_count; i++)
        engine->memory.written[i] |= history->base->pages[i] != NULL;
    while (history->count)
        drop(history, history->count - 1);
    free(history);
}

// Pages are made when they are first touched. Each word has a list of cells from one pool.
#include "shadow.h"

#include <bulk/memory.h>
#include <bulk/system.h>

#include <stdlib.h>

enum {
    WORD = 4,
    PAGE_WORDS = BULK_PAGE_BYTES / WORD,
};

struct bulk_shadow_page {
    uint32_t first_cell[PAGE_WORDS];
    struct bulk_sync **syncs; // by byte; NULL until the page has one
    uint32_t number;
    struct bulk_shadow_page *older;
};

void bulk_shadow_init(struct bulk_shadow *shadow, uint32_t memory_size)
{
    shadow->memory_size = memory_size;
    shadow->pages =
        bulk_allocate(memory_size / BULK_PAGE_BYTES + 1, sizeof(struct bulk_shadow_page *));
}

static void forget_syncs(struct bulk_shadow_page *page, uint32_t from, uint32_t to)
{
    for (uint32_t byte = from; page->syncs && byte < to; byte++) {
        if (page->syncs[byte]) {
            bulk_sync_free(page->syncs[byte]);
            free(page->syncs[byte]);
            page->syncs[byte] = NULL;
        }
    }
}

void bulk_shadow_reset(struct bulk_shadow *shadow)
{
    while (shadow->newest_page) {
        struct bulk_shadow_page *page = shadow->newest_page;
        shadow->newest_page = page->older;
        shadow->pages[page->number] = NULL;
        forget_syncs(page, 0, BULK_PAGE_BYTES);
        free(page->syncs);
        free(page);
    }
    shadow->cell_count = shadow->first_free_cell = 0;
}

void bulk_shadow_free(struct bulk_shadow *shadow)
{
    bulk_shadow_reset(shadow);
    free(shadow->pages);
    free(shadow->cells);
}

// `offset` counts from the start of RAM, here and below.
static struct bulk_shadow_page *page_at(struct bulk_shadow *shadow, uint32_t offset)
{
    struct bulk_shadow_page **page = &shadow->pages[offset / BULK_PAGE_BYTES];
    if (!*page) {
        *page = bulk_allocate(1, sizeof **page);
        (*page)->number = offset / BULK_PAGE_BYTES;
        (*page)->older = shadow->newest_page;
        shadow->newest_page = *page;
    }
    return *page;
}

static uint32_t *list_at(struct bulk_shadow_page *page, uint32_t offset)
{
    return &page->first_cell[offset / WORD % PAGE_WORDS];
}

static void add_cell(struct bulk_shadow *shadow, uint32_t *list, struct bulk_cell cell)
{
    uint32_t index = shadow->first_free_cell;
    if (index) {
        shadow->first_free_cell = shadow->cells[index].next;
    } else {
        if (shadow->cell_count + 1 >= shadow->cell_capacity) {
            shadow->cell_capacity += shadow->cell_capacity / 2 + PAGE_WORDS;
            shadow->cells = bulk_reallocate(shadow->cells, shadow->cell_capacity, sizeof cell);
        }
        index = ++shadow->cell_count;
    }
    bulk_path_hold(shadow->paths, cell.stack.path);
    cell.next = *list;
    shadow->cells[index] = cell;
    *list = index;
}

// Takes the bytes from the cell at *link, and returns the link to the next cell.
static uint32_t *trim_cell(struct bulk_shadow *shadow, uint32_t *link, unsigned bytes)
{
    uint32_t index = *link;
    struct bulk_cell *cell = &shadow->cells[index];
    cell->bytes &= ~bytes;
    if (cell->bytes)
        return &cell->next;
    bulk_path_drop(shadow->paths, cell->stack.path);
    *link = cell->next;
    cell->next = shadow->first_free_cell;
    shadow->first_free_cell = index;
    return link;
}

// `before` happens before `now`.
static bool supersedes(const struct bulk_cell *now, const struct bulk_cell *before)
{
    unsigned lost = before->flags & ~now->flags, gained = now->flags & ~before->flags;
    return !(lost & (BULK_SHADOW_WRITES | BULK_SHADOW_FREED)) && !(gained & BULK_SHADOW_ATOMIC) &&
           (!(before->flags & BULK_SHADOW_PAIRED) || before->stack.site == now->stack.site);
}

static bool differ_only_in_bytes(const struct bulk_cell *a, const struct bulk_cell *b)
{
    return a->time == b->time && a->slot == b->slot && a->flags == b->flags &&
           a->stack.site == b->stack.site && a->stack.path == b->stack.path;
}

static void access_word(struct bulk_shadow *shadow, const struct bulk_clock *clock, uint32_t offset,
                        struct bulk_cell now)
{
    uint32_t *list = list_at(page_at(shadow, offset), offset);
    bool is_kept = false;
    for (uint32_t *link = list; *link;) {
        struct bulk_cell *before = &shadow->cells[*link];
        unsigned common = before->bytes & now.bytes;
        bool is_ordered = before->time <= bulk_vector_time(&clock->now, before->slot);
        if (common && (before->flags | now.flags) & BULK_SHADOW_WRITES &&
            (!is_ordered || before->flags & now.flags & BULK_SHADOW_PAIRED)) {
            uint32_t address = BULK_RAM_BASE + (offset & -WORD) + __builtin_ctz(common);
            shadow->on_overlap(shadow->context,
                               &(struct bulk_overlap){address, now, *before, is_ordered});
        }
        if (!is_kept && differ_only_in_bytes(before, &now)) {
            before->bytes |= now.bytes;
            is_kept = true;
            link = &before->next;
        } else if (common && is_ordered && supersedes(&now, before)) {
            link = trim_cell(shadow, link, common);
        } else {
            link = &before->next;
        }
    }
    if (!is_kept)
        add_cell(shadow, list, now);
}

// The offsets of the part of a range that lies in RAM.
struct range {
    uint32_t from, to;
};

static struct range range_in_ram(const struct bulk_shadow *shadow, uint32_t address, uint32_t size)
{
    uint32_t from = address - BULK_RAM_BASE;
    if (from >= shadow->memory_size)
        return (struct range){0, 0};
    uint32_t room = shadow->memory_size - from;
    return (struct range){from, from + (size < room ? size : room)};
}

// Where the range's first piece ends, if it is cut at the multiples of `unit`.
static uint32_t end_of_piece(struct range range, uint32_t unit)
{
    uint32_t boundary = (range.from | (unit - 1)) + 1;
    return boundary < range.to ? boundary : range.to;
}

static uint8_t bytes_in_first_word(struct range range)
{
    return ((1u << (end_of_piece(range, WORD) - range.from)) - 1) << range.from % WORD;
}

void bulk_shadow_access(struct bulk_shadow *shadow, const struct bulk_clock *clock,
                        uint32_t address, uint32_t size, unsigned flags, struct bulk_stack stack)
{
    struct bulk_cell now = {
        .time = bulk_clock_time(clock), .stack = stack, .slot = clock->slot, .flags = flags};
    for (struct range rest = range_in_ram(shadow, address, size); rest.from < rest.to;
         rest.from = end_of_piece(rest, WORD)) {
        now.bytes = bytes_in_first_word(rest);
        access_word(shadow, clock, rest.from, now);
    }
}

// Moves the start of the range to its first word that has cells, and returns that word's list.
// NULL if there is none.
static uint32_t *next_list(struct bulk_shadow *shadow, struct range *range)
{
    while (range->from < range->to) {
        struct bulk_shadow_page *page = shadow->pages[range->from / BULK_PAGE_BYTES];
        if (page && *list_at(page, range->from))
            return list_at(page, range->from);
        range->from = end_of_piece(*range, page ? WORD : BULK_PAGE_BYTES);
    }
    return NULL;
}

void bulk_shadow_overwrite(struct bulk_shadow *shadow, const struct bulk_clock *clock,
                           uint32_t address, uint32_t size, unsigned flags, struct bulk_stack stack)
{
    for (struct range rest = range_in_ram(shadow, address, size); next_list(shadow, &rest);
         rest.from = end_of_piece(rest, WORD))
        bulk_shadow_access(shadow, clock, BULK_RAM_BASE + rest.from,
                           end_of_piece(rest, WORD) - rest.from, flags, stack);
}

void bulk_shadow_forget(struct bulk_shadow *shadow, uint32_t address, uint32_t size)
{
    struct range rest = range_in_ram(shadow, address, size);
    for (uint32_t *link; (link = next_list(shadow, &rest)); rest.from = end_of_piece(rest, WORD))
        while (*link)
            link = trim_cell(shadow, link, bytes_in_first_word(rest));

    for (rest = range_in_ram(shadow, address, size); rest.from < rest.to;
         rest.from = end_of_piece(rest, BULK_PAGE_BYTES)) {
        struct bulk_shadow_page *page = shadow->pages[rest.from / BULK_PAGE_BYTES];
        uint32_t start = rest.from & -BULK_PAGE_BYTES;
        if (page)
            forget_syncs(page, rest.from - start, end_of_piece(rest, BULK_PAGE_BYTES) - start);
    }
}

struct bulk_sync *bulk_shadow_sync(struct bulk_shadow *shadow, uint32_t address)
{
    uint32_t offset = address - BULK_RAM_BASE;
    if (offset >= shadow->memory_size)
        return NULL;
    struct bulk_shadow_page *page = page_at(shadow, offset);
    if (!page->syncs)
        page->syncs = bulk_allocate(BULK_PAGE_BYTES, sizeof(struct bulk_sync *));
    struct bulk_sync **sync = &page->syncs[offset % BULK_PAGE_BYTES];
    if (!*sync)
        *sync = bulk_allocate(1, sizeof **sync);
    return *sync;
}

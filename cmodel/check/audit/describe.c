// All names and lines come from the claims, so a report needs no debug information.
#include "describe.h"
#include "memory.h"

enum {
    MOST_FRAMES = 16 // of one stack
};

static const char *text_or(const struct bulk_audit *audit, uint32_t text, const char *otherwise)
{
    return text ? audit->tables.text + text : otherwise;
}

void bulk_describe_line(const struct bulk_audit *audit, FILE *to, uint32_t index)
{
    const struct bulk_location *location = &audit->tables.locations[index];
    fputs(text_or(audit, location->file, "<unknown>"), to);
    if (location->line)
        fprintf(to, ":%u", location->line);
    if (location->line && location->column)
        fprintf(to, ":%u", location->column);
}

void bulk_describe_object(const struct bulk_audit *audit, FILE *to, uint32_t index)
{
    static const char *const kinds[BULK_OBJECT_KINDS] = {
        [BULK_OBJECT_UNKNOWN] = "external memory",   [BULK_OBJECT_GLOBAL] = "global",
        [BULK_OBJECT_THREAD_LOCAL] = "thread-local", [BULK_OBJECT_LOCAL] = "a local",
        [BULK_OBJECT_HEAP] = "a heap block",         [BULK_OBJECT_FUNCTION] = "function",
    };
    const struct bulk_object *object = &audit->tables.objects[index];
    fputs(kinds[object->kind], to);
    if (object->name)
        fprintf(to, " '%s'", audit->tables.text + object->name);
    if (object->location) {
        fputs(" from ", to);
        bulk_describe_line(audit, to, object->location);
    }
}

void bulk_describe_thread(FILE *to, unsigned number)
{
    if (number)
        fprintf(to, "thread T%u", number);
    else
        fputs("main thread", to);
}

// Returns the number of the next frame.
static unsigned describe_site(const struct bulk_audit *audit, FILE *to, uint32_t site,
                              unsigned number)
{
    for (uint32_t at = audit->tables.sites[site].location; at && number < MOST_FRAMES;
         at = audit->tables.locations[at].inlined_at) {
        fprintf(to, "    #%u %s ", number++,
                text_or(audit, audit->tables.locations[at].function, "<unknown>"));
        bulk_describe_line(audit, to, at);
        fputc('\n', to);
    }
    return number;
}

void bulk_describe_stack(const struct bulk_audit *audit, FILE *to, struct bulk_stack stack)
{
    unsigned number = 0;
    uint32_t callee = audit->tables.sites[stack.site].callee;
    if (callee)
        fprintf(to, "    #%u %s\n", number++, audit->tables.text + callee);
    number = describe_site(audit, to, stack.site, number);
    while (stack.path && number < MOST_FRAMES) {
        stack = audit->paths.entries[stack.path].call;
        number = describe_site(audit, to, stack.site, number);
    }
    fputs(stack.path ? "    ...\n\n" : "\n", to);
}

static void describe_block(const struct bulk_audit *audit, FILE *to, const struct bulk_block *block,
                           uint32_t address)
{
    bool is_heap = block->kind == BULK_BLOCK_HEAP || block->kind == BULK_BLOCK_FREED;
    fputs("  Location is ", to);
    if (is_heap)
        fputs(block->kind == BULK_BLOCK_FREED ? "freed heap block" : "heap block", to);
    else
        bulk_describe_object(audit, to, block->object);
    fprintf(to, " of size %u at 0x%08x", block->size, block->base);
    // With -g this names the element or the member.
    struct bulk_place part = bulk_program_variable(audit->program, address, 1);
    if (block->kind == BULK_BLOCK_GLOBAL && strpbrk(part.text, "[.+"))
        fprintf(to, " (%s)", part.text);
    if (block->kind != BULK_BLOCK_GLOBAL) {
        fputs(is_heap                           ? " allocated by "
              : block->kind == BULK_BLOCK_LOCAL ? " on the stack of "
                                                : " of ",
              to);
        bulk_describe_thread(to, block->thread);
    }
    fputs(is_heap ? ":\n" : "\n\n", to);
    if (is_heap)
        bulk_describe_stack(audit, to, block->origin);
}

void bulk_describe_location(const struct bulk_audit *audit, FILE *to, uint32_t address)
{
    const struct bulk_block *block = bulk_memory_block(audit, address);
    const struct bulk_block *area = bulk_blocks_find(&audit->areas, address);
    const struct bulk_symbol *symbol = bulk_program_symbol_at(audit->program, address);
    if (block) {
        describe_block(audit, to, block, address);
    } else if (area) {
        fprintf(to, "  Location is %s of ", area->kind == BULK_AREA_TLS ? "TLS" : "stack");
        bulk_describe_thread(to, area->thread);
        fputs("\n\n", to);
    } else if (symbol && address - symbol->address < symbol->size) {
        fprintf(to, "  Location is global %s\n\n",
                bulk_program_place(audit->program, address).text);
    }
}

static const struct bulk_identity *identity_of(const struct bulk_audit *audit,
                                               const struct bulk_cell *cell)
{
    return bulk_clocks_identity(&audit->clocks, cell->slot, cell->time);
}

static void describe_access(const struct bulk_audit *audit, FILE *to, uint32_t address,
                            const struct bulk_cell *cell, bool is_previous)
{
    static const char *const names[2][2][2] = {
        {{"Read", "Write"}, {"Atomic read", "Atomic write"}},
        {{"Previous read", "Previous write"}, {"Previous atomic read", "Previous atomic write"}},
    };
    const struct bulk_identity *identity = identity_of(audit, cell);
    uint32_t size = audit->tables.sites[cell->stack.site].size;
    fprintf(to, "  %s of size %u at 0x%08x by ",
            names[is_previous][(cell->flags & BULK_SHADOW_ATOMIC) != 0]
                 [(cell->flags & BULK_SHADOW_WRITES) != 0],
            size ? size : __builtin_popcount(cell->bytes), address);
    if (identity && identity->is_handler)
        fputs("a signal handler in ", to);
    if (identity)
        bulk_describe_thread(to, identity->thread);
    else
        fputs("a thread that has ended", to);
    fputs(":\n", to);
    bulk_describe_stack(audit, to, cell->stack);
}

static void describe_creation(const struct bulk_audit *audit, FILE *to,
                              const struct bulk_identity *identity)
{
    if (!identity || !identity->creation.site)
        return;
    fprintf(to, "  Thread T%u created by ", identity->thread);
    bulk_describe_thread(to, identity->creator);
    fputs(" at:\n", to);
    bulk_describe_stack(audit, to, identity->creation);
}

void bulk_describe_overlap(const struct bulk_audit *audit, FILE *to,
                           const struct bulk_overlap *overlap)
{
    const struct bulk_identity *now = identity_of(audit, &overlap->now);
    const struct bulk_identity *before = identity_of(audit, &overlap->before);
    describe_access(audit, to, overlap->address, &overlap->now, false);
    describe_access(audit, to, overlap->address, &overlap->before, true);
    bulk_describe_location(audit, to, overlap->address);
    describe_creation(audit, to, now);
    if (before != now)
        describe_creation(audit, to, before);
}

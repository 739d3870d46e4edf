// Reads the firmware's description of its threads from the ELF.
#include <bulk/threads.h>

enum {
    LAYOUT_WORDS = sizeof(struct bulk_thread_layout) / sizeof(uint32_t)
};

// The offsets of release 0.1.0. Those of its addresses are from the symbols named below.
static const struct bulk_thread_layout first_release = {
    .words = LAYOUT_WORDS,
    .newest = 4,
    .first_ready = 40,
    .last_ready = 44,

    .ra = 0,
    .sp = 4,
    .tp = 8,
    .saved = 16,
    .state = 64,
    .next = 72,
    .awaited = 76,
    .deadline = 88,
    .affinity = 96,
    .older = 112,
    .number = 132,
    .name = 136,
    .function = 152,
    .ended = 168,
    .signalled = 192,
    .name_bytes = 16,
    .running_state = 1,
    .blocked_state = 2,
    .ended_state = 3,

    .running = 72,
    .turn_ends = 96,
};

static bool read_image(const struct bulk_program *program, uint32_t address, void *to, size_t size)
{
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        uint64_t offset = address - segment->address;
        if (offset + size <= segment->data_size) {
            memcpy(to, segment->data + offset, size);
            return true;
        }
    }
    return false;
}

// The program may have a variable of the same name, but the firmware's come first in memory.
static bool add_address(const struct bulk_program *program, const char *name, uint32_t *offset)
{
    const struct bulk_symbol *symbols = program->symbols;
    for (size_t i = 0; i < program->symbol_count; i++) {
        if (!symbols[i].is_code && !strcmp(symbols[i].name, name)) {
            *offset += symbols[i].address;
            return true;
        }
    }
    return false;
}

bool bulk_thread_layout_find(const struct bulk_program *program, struct bulk_thread_layout *layout)
{
    const struct bulk_symbol *table = bulk_program_find(program, "__bulk_thread_layout");
    if (table)
        return read_image(program, table->address, layout, sizeof *layout) &&
               layout->words >= LAYOUT_WORDS;
    *layout = first_release;
    return bulk_program_find(program, "bulk_boot") &&
           add_address(program, "threads", &layout->newest) &&
           add_address(program, "scheduler", &layout->first_ready) &&
           add_address(program, "scheduler", &layout->last_ready) &&
           add_address(program, "bulk_backlog", &layout->backlog) &&
           add_address(program, "bulk_harts", &layout->harts);
}

// Charges each cycle of each hart to an instruction, and at the end sums them by source line.
//
// The time between two committed instructions goes to the second, since it is the one that waited.
// Sleep is taken out of that, and so is the life of a squashed chunk, which goes to the access that
// met the other hart's write.
#include "marks.h"

#include <bulk/report.h>
#include <bulk/spec/map.h>
#include <bulk/system.h>

#include <jansson.h>
#include <stdlib.h>

enum {
    HOTSPOTS_VERSION = 1,
    INSTRUCTION_BYTES = 4,
};

struct cost {
    uint64_t cycles, instructions, squashed_cycles, in_regions;
};

struct hart_clock {
    uint64_t last; // when its last committed instruction retired
    // Cycles of sleep or squashed work, up to `excused_until`. Instructions from before then may
    // still commit, and owe nothing of them.
    uint64_t excused, excused_until;
};

struct hotspots {
    struct bulk_report report;
    struct marks marks;
    const struct bulk_monitor *monitor;
    struct hart_clock *harts;
    struct cost *costs; // for each word of the program, and then one for all other addresses
    size_t words;
    bool had_roi;
};

// NULL outside the region of interest. What came before the first one is forgotten.
static struct cost *cost_at(struct hotspots *hotspots, uint32_t pc)
{
    if (hotspots->marks.has_roi && !hotspots->had_roi) {
        memset(hotspots->costs, 0, (hotspots->words + 1) * sizeof *hotspots->costs);
        hotspots->had_roi = true;
    }
    if (hotspots->had_roi && !hotspots->marks.roi_depth)
        return NULL;
    size_t word = (pc - BULK_RAM_BASE) / INSTRUCTION_BYTES;
    return &hotspots->costs[word < hotspots->words ? word : hotspots->words];
}

static void excuse(struct hotspots *hotspots, unsigned hart, uint64_t cycles)
{
    hotspots->harts[hart].excused += cycles;
    hotspots->harts[hart].excused_until = hotspots->monitor->cycle;
}

static void note_record(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct hotspots *hotspots = (struct hotspots *)self;
    struct hart_clock *clock = &hotspots->harts[hart];
    uint64_t cycles = record->cycle > clock->last ? record->cycle - clock->last : 0;
    clock->last += cycles;
    if (record->cycle >= clock->excused_until) {
        cycles -= clock->excused < cycles ? clock->excused : cycles;
        clock->excused = 0;
    }
    struct cost *cost = cost_at(hotspots, record->pc);
    if (!cost)
        return;
    cost->cycles += cycles;
    cost->instructions += bulk_record_retires(record);
    cost->in_regions += bulk_record_retires(record) && hotspots->monitor->harts[hart].region_depth;
}

static void note_chunk(struct bulk_observer *self, const struct bulk_chunk_report *chunk)
{
    struct hotspots *hotspots = (struct hotspots *)self;
    if (chunk->committed)
        return;
    uint64_t cycles = chunk->cut - chunk->start;
    excuse(hotspots, chunk->hart, cycles);
    struct cost *cost = cost_at(hotspots, chunk->conflict.pc ? chunk->conflict.pc : chunk->pc);
    if (cost) {
        cost->cycles += cycles;
        cost->squashed_cycles += cycles;
    }
}

static void note_wait(struct bulk_observer *self, unsigned hart, enum bulk_wait wait,
                      uint64_t since)
{
    struct hotspots *hotspots = (struct hotspots *)self;
    if (wait == BULK_WAIT_SLEEP)
        excuse(hotspots, hart, hotspots->monitor->cycle - since);
}

// A name in an ELF need not be UTF-8.
static json_t *text_of(const char *name)
{
    json_t *text = json_string(name ? name : "");
    return text ? text : json_string("?");
}

static void add_to(json_t *entry, const char *key, uint64_t count)
{
    json_int_t sum = json_integer_value(json_object_get(entry, key)) + (json_int_t)count;
    json_object_set_new(entry, key, json_integer(sum));
}

// An instruction that the compiler has moved or merged has no line, and joins the one before it.
static json_t *entry_for(const struct bulk_program *program, uint32_t pc, json_t *by_place)
{
    int line = 0;
    const struct bulk_symbol *symbol = bulk_program_symbol_at(program, pc);
    const char *file = bulk_program_line(program, pc, &line);
    while (file && !line && symbol && pc > symbol->address)
        file = bulk_program_line(program, pc -= INSTRUCTION_BYTES, &line);
    json_t *fresh = json_pack("{so so si}", "symbol", text_of(symbol ? symbol->name : NULL), "file",
                              text_of(file), "line", file ? line : 0);
    char *place = json_dumps(fresh, JSON_COMPACT);
    if (!json_object_get(by_place, place))
        json_object_set(by_place, place, fresh);
    json_t *entry = json_object_get(by_place, place);
    json_decref(fresh);
    free(place);
    return entry;
}

static void finish(struct bulk_report *report)
{
    struct hotspots *hotspots = (struct hotspots *)report;
    json_t *by_place = json_object(), *lines = json_array(), *entry;
    for (size_t word = 0; word <= hotspots->words; word++) {
        const struct cost *cost = &hotspots->costs[word];
        if (!cost->cycles && !cost->instructions)
            continue;
        uint32_t pc = word < hotspots->words ? BULK_RAM_BASE + word * INSTRUCTION_BYTES : 0;
        entry = entry_for(hotspots->monitor->program, pc, by_place);
        add_to(entry, "cycles", cost->cycles);
        add_to(entry, "instructions", cost->instructions);
        add_to(entry, "squashed_cycles", cost->squashed_cycles);
        add_to(entry, "instructions_in_regions", cost->in_regions);
    }
    const char *place;
    json_object_foreach (by_place, place, entry)
        json_array_append(lines, entry);

    struct totals totals = hotspots->marks.has_roi ? bulk_marks_roi(&hotspots->marks)
                                                   : bulk_marks_whole_run(&hotspots->marks);
    json_t *all =
        json_pack("{si sb sI sI so}", "version", HOTSPOTS_VERSION, "is_roi",
                  hotspots->marks.has_roi, "cycles", (json_int_t)totals.cycles, "sleep_cycles",
                  (json_int_t)totals.counters.sleep_cycles, "lines", lines);
    json_dumpf(all, report->to, JSON_INDENT(1));
    fputc('\n', report->to);
    json_decref(all);
    json_decref(by_place);
    free(hotspots->harts);
    free(hotspots->costs);
}

// Up to the end of the last function. The data that follows may be large.
static size_t words_of(const struct bulk_program *program)
{
    uint32_t end = BULK_RAM_BASE;
    for (size_t i = 0; i < program->symbol_count; i++) {
        const struct bulk_symbol *symbol = &program->symbols[i];
        if (symbol->is_code && symbol->address + symbol->size > end &&
            symbol->address + (uint64_t)symbol->size <= bulk_program_end(program))
            end = symbol->address + symbol->size;
    }
    return (end - BULK_RAM_BASE) / INSTRUCTION_BYTES;
}

struct bulk_report *bulk_hotspots_start(struct bulk_monitor *monitor,
                                        const struct bulk_program *program, FILE *to)
{
    struct hotspots *hotspots = bulk_allocate(1, sizeof *hotspots);
    *hotspots = (struct hotspots){
        {{.after = note_record, .chunk = note_chunk, .waited = note_wait}, to, finish},
        .monitor = monitor,
        .harts = bulk_allocate(monitor->machine->harts, sizeof(struct hart_clock)),
        .words = words_of(program),
    };
    hotspots->costs = bulk_allocate(hotspots->words + 1, sizeof(struct cost));
    bulk_marks_start(&hotspots->marks, monitor);
    bulk_monitor_observe(monitor, &hotspots->report.observer);
    return &hotspots->report;
}

// An elided lock is never seen to be held, and sections that only read do not collide, so
// contention is measured on the data: an acquisition is contended if the code that follows it
// touches a line that another hart has just written.
#include "locks.h"

#include <bulk/spec/isa.h>
#include <bulk/system.h>

#include <gelf.h>
#include <stdlib.h>
#include <string.h>

#define SITE_SECTION ".bulk.locks" // see sw-compiler/transform/locks.c
#define SITE_VERSION 1

enum {
    RECENT_CYCLES = 1000,
    SECTION_ACCESSES = 16, // that count as the section's, unless another acquisition comes first
    LINE_BYTES = 32,
    REMEMBERED_LINES = 4096,
    OPCODE_MASK = 0x7f,
};

struct site {
    const char *name;
    uint32_t pc;
    unsigned lock_register;
    uint64_t acquisitions, in_regions, contended;
};

struct section {
    struct site *site;
    uint32_t lock;
    unsigned accesses_left;
};

struct last_write {
    uint32_t line;
    unsigned hart;
    uint64_t cycle;
};

struct lock_stats {
    struct bulk_observer observer;
    const struct bulk_monitor *monitor;
    const struct bulk_program *program;
    struct site *sites; // by pc
    size_t site_count;
    struct section *sections; // by hart
    struct last_write writes[REMEMBERED_LINES];
    uint64_t squashed_in_regions;
};

static uint32_t word_at(const uint8_t *bytes)
{
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static const Elf_Data *find_site_section(const struct bulk_program *program)
{
    size_t names;
    if (!program->elf || elf_getshdrstrndx(program->elf, &names))
        return NULL;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        GElf_Shdr header;
        const char *name =
            gelf_getshdr(section, &header) ? elf_strptr(program->elf, names, header.sh_name) : NULL;
        if (name && !strcmp(name, SITE_SECTION))
            return elf_rawdata(section, NULL);
    }
    return NULL;
}

static int compare_pcs(const void *a, const void *b)
{
    uint32_t first = ((const struct site *)a)->pc, second = ((const struct site *)b)->pc;
    return (first > second) - (first < second);
}

// Stops at a record that is damaged, or of a later version.
static void read_sites(struct lock_stats *locks)
{
    const Elf_Data *data = find_site_section(locks->program);
    if (!data || !data->d_buf)
        return;
    const uint8_t *bytes = data->d_buf;
    locks->sites = bulk_allocate(data->d_size / 8 + 1, sizeof *locks->sites);
    for (size_t at = 0; at + 8 < data->d_size && word_at(bytes + at) == SITE_VERSION;) {
        struct site site = {.pc = word_at(bytes + at + 4)};
        const char *register_name = (const char *)bytes + at + 8;
        at += 8 + strnlen(register_name, data->d_size - at - 8) + 1;
        if (at >= data->d_size)
            break;
        site.name = (const char *)bytes + at;
        at += strnlen(site.name, data->d_size - at) + 1;
        if (at > data->d_size)
            break;
        for (unsigned i = 0; i < 32; i++)
            if (!strcmp(register_name, bulk_register_name(i)))
                site.lock_register = i;
        locks->sites[locks->site_count++] = site;
        at = (at + 3) & ~(size_t)3;
    }
    qsort(locks->sites, locks->site_count, sizeof *locks->sites, compare_pcs);
}

// Lock compression leaves several sites at one address.
static void follow_sites(struct lock_stats *locks, unsigned hart, uint32_t pc)
{
    struct site *end = locks->sites + locks->site_count;
    struct site *site = bsearch(&(struct site){.pc = pc}, locks->sites, locks->site_count,
                                sizeof *site, compare_pcs);
    while (site && site > locks->sites && site[-1].pc == pc)
        site--;
    const struct bulk_monitored_hart *state = &locks->monitor->harts[hart];
    for (; site && site < end && site->pc == pc; site++) {
        site->acquisitions++;
        site->in_regions += state->region_depth > 0;
        locks->sections[hart] =
            (struct section){site, state->x[site->lock_register], SECTION_ACCESSES};
    }
}

static void follow_access(struct lock_stats *locks, unsigned hart, const struct bulk_record *record)
{
    struct section *section = &locks->sections[hart];
    if (record->address == section->lock)
        return;
    uint32_t line = record->address / LINE_BYTES;
    struct last_write *write = &locks->writes[line % REMEMBERED_LINES];
    uint64_t now = locks->monitor->cycle;
    if (section->accesses_left) {
        section->accesses_left--;
        if (write->line == line && write->hart != hart && now - write->cycle < RECENT_CYCLES) {
            section->site->contended++;
            section->accesses_left = 0;
        }
    }
    if (record->writes)
        *write = (struct last_write){line, hart, now};
}

static void follow_record(struct bulk_observer *self, unsigned hart,
                          const struct bulk_record *record)
{
    struct lock_stats *locks = (struct lock_stats *)self;
    if (!locks->site_count || !bulk_record_retires(record))
        return;
    follow_sites(locks, hart, record->pc);
    if (record->size)
        follow_access(locks, hart, record);
}

static bool begins_region(const struct bulk_program *program, uint32_t pc)
{
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct bulk_segment *segment = &program->segments[i];
        if (pc - segment->address < segment->data_size)
            return (segment->data[pc - segment->address] & OPCODE_MASK) == BULK_OPCODE_BEGIN_ATOMIC;
    }
    return false;
}

static void follow_chunk(struct bulk_observer *self, const struct bulk_chunk_report *chunk)
{
    struct lock_stats *locks = (struct lock_stats *)self;
    if (!chunk->committed && begins_region(locks->program, chunk->pc))
        locks->squashed_in_regions += chunk->instructions;
}

struct lock_stats *bulk_lock_stats_start(struct bulk_monitor *monitor,
                                         const struct bulk_program *program)
{
    struct lock_stats *locks = bulk_allocate(1, sizeof *locks);
    locks->observer = (struct bulk_observer){.before = follow_record, .chunk = follow_chunk};
    locks->monitor = monitor;
    locks->program = program;
    locks->sections = bulk_allocate(monitor->machine->harts, sizeof *locks->sections);
    read_sites(locks);
    bulk_monitor_observe(monitor, &locks->observer);
    return locks;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct site *)a)->name, ((const struct site *)b)->name);
}

// The copies of one site, in a region and in its Safe Version, count together.
static json_t *list_sites(struct lock_stats *locks, uint64_t *in_regions)
{
    json_t *list = json_array();
    if (locks->site_count)
        qsort(locks->sites, locks->site_count, sizeof *locks->sites, compare_names);
    for (size_t i = 0; i < locks->site_count;) {
        struct site total = {.name = locks->sites[i].name};
        for (; i < locks->site_count && !strcmp(locks->sites[i].name, total.name); i++) {
            total.acquisitions += locks->sites[i].acquisitions;
            total.in_regions += locks->sites[i].in_regions;
            total.contended += locks->sites[i].contended;
        }
        *in_regions += total.in_regions;
        json_array_append_new(list, json_pack("{ss sI sI sI}", "site", total.name, "acquisitions",
                                              (json_int_t)total.acquisitions, "in_regions",
                                              (json_int_t)total.in_regions, "contended",
                                              (json_int_t)total.contended));
    }
    return list;
}

static double ratio(uint64_t part, uint64_t whole)
{
    return whole ? (double)part / (double)whole : 0;
}

void bulk_lock_stats_finish(struct lock_stats *locks, json_t *stats)
{
    const struct bulk_counters *counters = &locks->monitor->counters;
    uint64_t regions = counters->regions_committed, inside = counters->region_instructions;
    uint64_t sections = 0, squashed = locks->squashed_in_regions;
    json_object_set_new(stats, "lock_sites", list_sites(locks, &sections));
    json_object_set_new(
        stats, "region_summary",
        json_pack("{sf sI sf sf sf sf sf}", "percent_of_instructions",
                  100 * ratio(inside, counters->instructions), "regions", (json_int_t)regions,
                  "instructions_per_region", ratio(inside, regions), "sections_per_region",
                  ratio(sections, regions), "written_lines_per_region",
                  ratio(counters->region_write_lines, regions), "read_lines_per_region",
                  ratio(counters->region_read_lines, regions), "percent_squashed",
                  100 * ratio(squashed, inside + squashed)));
    free(locks->sites);
    free(locks->sections);
    free(locks);
}

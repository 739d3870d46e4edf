// Reads the few facts that the firmware needs from the flattened devicetree, in one pass.
// libfdt would walk the tree once for each, and every cycle of boot is simulated.
#include "boot/boot.h"
#include "kernel/machine.h"

#include <string.h>

#define FDT_MAGIC 0xd00dfeed

enum {
    HEADER_MAGIC,
    HEADER_SIZE,
    HEADER_STRUCTURE,
    HEADER_STRINGS
};
enum {
    BEGIN_NODE = 1,
    END_NODE,
    PROPERTY,
    NOP
};
enum node {
    ROOT,
    CPUS,
    MEMORY,
    CHOSEN,
    OTHER
};

struct reader {
    enum node node; // the child of the root that is being read, if any
    unsigned depth;
    unsigned address_cells, size_cells;
};

static uint32_t cell(const void *cells, unsigned index)
{
    const uint8_t *bytes = (const uint8_t *)cells + 4 * index;
    return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

// True if `name` is `wanted`, with or without a unit address.
__attribute__((noinline)) static bool is(const char *name, const char *wanted)
{
    while (*wanted && *name == *wanted)
        name++, wanted++;
    return !*wanted && (!*name || *name == '@');
}

static bool list_has(const char *list, size_t size, const char *wanted)
{
    for (const char *item = list; item < list + size; item += strlen(item) + 1)
        if (is(item, wanted))
            return true;
    return false;
}

static void enter_node(struct reader *reader, const char *name)
{
    reader->depth++;
    if (reader->depth == 2)
        reader->node = is(name, "cpus")     ? CPUS
                       : is(name, "memory") ? MEMORY
                       : is(name, "chosen") ? CHOSEN
                                            : OTHER;
    else if (reader->depth == 3 && reader->node == CPUS && is(name, "cpu"))
        bulk_machine.harts += bulk_machine.harts < BULK_MAX_HARTS;
}

static void read_memory(const struct reader *reader, const void *reg)
{
    const size_t most = -(size_t)BULK_RAM_BASE - PAGE_BYTES; // so that its end is an address
    if (cell(reg, reader->address_cells - 1) != BULK_RAM_BASE)
        return;
    size_t size = cell(reg, reader->address_cells + reader->size_cells - 1);
    bool huge = reader->size_cells > 1 && cell(reg, reader->address_cells) != 0;
    bulk_machine.ram_bytes = huge || size > most ? most : size;
}

static void read_property(struct reader *reader, const char *name, char *value, size_t size)
{
    switch (reader->node) {
    case ROOT:
        if (is(name, "#address-cells"))
            reader->address_cells = cell(value, 0);
        else if (is(name, "#size-cells"))
            reader->size_cells = cell(value, 0);
        else if (is(name, "compatible"))
            bulk_machine.is_openbulk = list_has(value, size, "openbulk,soc");
        break;
    case CPUS:
        if (is(name, "timebase-frequency"))
            bulk_machine.ticks_per_second = cell(value, size / 4 - 1);
        break;
    case MEMORY:
        if (is(name, "reg"))
            read_memory(reader, value);
        break;
    case CHOSEN:
        if (is(name, bulk_machine.is_openbulk ? "openbulk,argv" : "bootargs")) {
            bulk_machine.arguments = value;
            bulk_machine.arguments_bytes = size;
        } else if (is(name, "openbulk,environment")) {
            bulk_machine.environment = value;
            bulk_machine.environment_bytes = size;
        } else if (is(name, "openbulk,semihosting")) {
            bulk_machine.has_semihosting = true;
        }
        break;
    case OTHER:
        break;
    }
}

bool bulk_devicetree_read(void *blob)
{
    if ((uintptr_t)blob < BULK_RAM_BASE || cell(blob, HEADER_MAGIC) != FDT_MAGIC)
        return false;
    const char *strings = (char *)blob + cell(blob, HEADER_STRINGS);
    char *next = (char *)blob + cell(blob, HEADER_STRUCTURE);
    struct reader reader = {.node = ROOT, .address_cells = 2, .size_cells = 1};
    do {
        uint32_t token = cell(next, 0);
        next += 4;
        if (token == BEGIN_NODE) {
            enter_node(&reader, next);
            next += align_up(strlen(next) + 1, 4);
        } else if (token == END_NODE) {
            reader.depth--;
        } else if (token == PROPERTY) {
            size_t size = cell(next, 0);
            if (reader.depth <= 2)
                read_property(&reader, strings + cell(next, 1), next + 8, size);
            next += 8 + align_up(size, 4);
        } else if (token != NOP) {
            return false;
        }
    } while (reader.depth > 0);
    return bulk_machine.harts && bulk_machine.ticks_per_second && bulk_machine.ram_bytes;
}

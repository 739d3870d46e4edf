// Reads the section that <bulk/claims.h> describes. An ELF is input, so nothing in it is trusted.
#include "tables.h"

#include <bulk/system.h>

#include <ctype.h>
#include <gelf.h>
#include <stdlib.h>

static const uint32_t entry_sizes[BULK_TABLES] = {
    [BULK_TABLE_LOCATIONS] = sizeof(struct bulk_location),
    [BULK_TABLE_OBJECTS] = sizeof(struct bulk_object),
    [BULK_TABLE_SITES] = sizeof(struct bulk_site),
    [BULK_TABLE_USES] = sizeof(struct bulk_use),
    [BULK_TABLE_PLACES] = sizeof(struct bulk_claimed_place),
    [BULK_TABLE_INDICES] = sizeof(uint32_t),
    [BULK_TABLE_TEXT] = sizeof(char),
};

static Elf_Scn *find_section(const struct bulk_program *program)
{
    size_t names;
    if (!program->elf || elf_getshdrstrndx(program->elf, &names))
        return NULL;
    for (Elf_Scn *section = NULL; (section = elf_nextscn(program->elf, section));) {
        GElf_Shdr header;
        const char *name =
            gelf_getshdr(section, &header) ? elf_strptr(program->elf, names, header.sh_name) : NULL;
        if (name && !strcmp(name, BULK_CLAIMS_SECTION) && header.sh_size)
            return section;
    }
    return NULL;
}

static bool divide(struct bulk_tables *tables, size_t size)
{
    const struct bulk_claims_header *header = tables->storage;
    char *start = tables->storage, *parts[BULK_TABLES];
    size_t used = sizeof *header;
    for (enum bulk_claims_table i = 0; i < BULK_TABLES; i++) {
        uint32_t bytes = header->bytes[i];
        if (!bytes || bytes > size - used || bytes % sizeof(uint32_t) || bytes % entry_sizes[i])
            return false;
        tables->counts[i] = bytes / entry_sizes[i];
        parts[i] = start + used;
        used += bytes;
    }
    size_t address_bytes = tables->counts[BULK_TABLE_OBJECTS] * sizeof(uint32_t);
    if (address_bytes > size - used)
        return false;

    for (char *c = parts[BULK_TABLE_TEXT]; c < start + used; c++)
        *c = *c && iscntrl((unsigned char)*c) ? '?' : *c;
    tables->flags = header->flags;
    tables->locations = (const void *)parts[BULK_TABLE_LOCATIONS];
    tables->objects = (const void *)parts[BULK_TABLE_OBJECTS];
    tables->sites = (const void *)parts[BULK_TABLE_SITES];
    tables->uses = (const void *)parts[BULK_TABLE_USES];
    tables->places = (const void *)parts[BULK_TABLE_PLACES];
    tables->indices = (const void *)parts[BULK_TABLE_INDICES];
    tables->text = parts[BULK_TABLE_TEXT];
    tables->addresses = (const void *)(start + used);
    tables->probes = (const void *)(start + used + address_bytes);
    tables->probe_count = (size - used - address_bytes) / sizeof(struct bulk_probe);
    return start[used - 1] == '\0';
}

static bool has(const struct bulk_tables *tables, enum bulk_claims_table table, uint32_t index)
{
    return index < tables->counts[table];
}

static bool has_span(const struct bulk_tables *tables, enum bulk_claims_table table,
                     struct bulk_span span)
{
    return (uint64_t)span.first + span.count <= tables->counts[table];
}

static bool is_valid_location(const struct bulk_tables *tables, uint32_t index)
{
    const struct bulk_location *location = &tables->locations[index];
    return has(tables, BULK_TABLE_TEXT, location->function) &&
           has(tables, BULK_TABLE_TEXT, location->file) &&
           (!location->inlined_at || location->inlined_at < index);
}

static bool is_valid_object(const struct bulk_tables *tables, const struct bulk_object *object)
{
    return object->kind < BULK_OBJECT_KINDS && has(tables, BULK_TABLE_TEXT, object->name) &&
           has(tables, BULK_TABLE_LOCATIONS, object->location);
}

// The indices are only ever compared, so any value will do.
static bool is_valid_site(const struct bulk_tables *tables, const struct bulk_site *site)
{
    return site->kind < BULK_SITE_KINDS && has(tables, BULK_TABLE_LOCATIONS, site->location) &&
           has(tables, BULK_TABLE_TEXT, site->callee) &&
           has(tables, BULK_TABLE_TEXT, site->proof) &&
           has(tables, BULK_TABLE_OBJECTS, site->object) &&
           has_span(tables, BULK_TABLE_USES, site->uses) &&
           has_span(tables, BULK_TABLE_INDICES, site->targets) &&
           has_span(tables, BULK_TABLE_INDICES, site->disjoint);
}

static bool is_valid_entry(const struct bulk_tables *tables, enum bulk_claims_table table,
                           uint32_t index)
{
    switch (table) {
    case BULK_TABLE_LOCATIONS:
        return is_valid_location(tables, index);
    case BULK_TABLE_OBJECTS:
        return is_valid_object(tables, &tables->objects[index]);
    case BULK_TABLE_SITES:
        return is_valid_site(tables, &tables->sites[index]);
    case BULK_TABLE_USES:
        return has_span(tables, BULK_TABLE_PLACES, tables->uses[index].places);
    case BULK_TABLE_PLACES:
        return has(tables, BULK_TABLE_OBJECTS, tables->places[index].object);
    default:
        return true;
    }
}

static bool is_valid(const struct bulk_tables *tables)
{
    for (enum bulk_claims_table table = 0; table < BULK_TABLES; table++)
        for (uint32_t index = 0; index < tables->counts[table]; index++)
            if (!is_valid_entry(tables, table, index))
                return false;
    for (uint32_t i = 0; i < tables->probe_count; i++)
        if (!has(tables, BULK_TABLE_SITES, tables->probes[i].site))
            return false;
    return true;
}

bool bulk_tables_read(struct bulk_tables *tables, const struct bulk_program *program,
                      struct bulk_error *error)
{
    *tables = (struct bulk_tables){0};
    Elf_Scn *section = find_section(program);
    if (!section)
        return true;
    const Elf_Data *data = elf_rawdata(section, NULL);
    if (!data || !data->d_buf || data->d_size < sizeof(struct bulk_claims_header))
        return bulk_fail(error, "its section " BULK_CLAIMS_SECTION " is damaged");
    // The copy is aligned, and its text may be changed.
    tables->storage = memcpy(bulk_allocate(data->d_size, 1), data->d_buf, data->d_size);
    uint32_t version = ((const struct bulk_claims_header *)tables->storage)->version;
    if (version != BULK_CLAIMS_VERSION)
        return bulk_fail(error,
                         "its section " BULK_CLAIMS_SECTION " has version %u, and this simulator "
                         "reads version %d: build the program again",
                         version, BULK_CLAIMS_VERSION);
    return (divide(tables, data->d_size) && is_valid(tables)) ||
           bulk_fail(error, "its section " BULK_CLAIMS_SECTION " is damaged");
}

bool bulk_tables_lists(const struct bulk_tables *tables, struct bulk_span span, uint32_t index)
{
    const uint32_t *indices = tables->indices + span.first;
    uint32_t low = 0, high = span.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (indices[middle] < index)
            low = middle + 1;
        else
            high = middle;
    }
    return low < span.count && indices[low] == index;
}

// A race is known by its two source lines and its variable, so one in a loop, in many threads or
// over a whole array is reported once.
#include "races.h"
#include "describe.h"
#include "memory.h"

#include <bulk/system.h>

#include <search.h>
#include <stdlib.h>

#define RULE "==================\n"

struct race {
    uint64_t lines[2]; // the lower first
    uint64_t variable;
};

static int compare(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(struct race));
}

static const struct bulk_location *location_of(const struct bulk_audit *audit, uint32_t site)
{
    return &audit->tables.locations[audit->tables.sites[site].location];
}

static uint64_t line_of(const struct bulk_audit *audit, uint32_t site)
{
    const struct bulk_location *location = location_of(audit, site);
    return (uint64_t)location->file << 32 | location->line;
}

// Returns false if the race is known already.
static bool remember(struct bulk_audit *audit, const struct bulk_overlap *overlap)
{
    const struct bulk_block *global = bulk_blocks_find(&audit->globals, overlap->address);
    uint64_t a = line_of(audit, overlap->now.stack.site);
    uint64_t b = line_of(audit, overlap->before.stack.site);
    struct race race = {{a < b ? a : b, a < b ? b : a}, global ? global->object : 0};
    if (tfind(&race, &audit->reported_races, compare))
        return false;
    if (!tsearch(memcpy(bulk_allocate(1, sizeof race), &race, sizeof race), &audit->reported_races,
                 compare))
        abort(); // out of memory
    return true;
}

void bulk_races_report(struct bulk_audit *audit, const struct bulk_overlap *overlap)
{
    if (overlap->now.flags & overlap->before.flags & BULK_SHADOW_ATOMIC ||
        !remember(audit, overlap))
        return;
    audit->verdict.races++;
    FILE *to = audit->reports;
    if (!to)
        return;
    uint32_t site = overlap->now.stack.site;
    fputs(RULE "WARNING: ThreadSanitizer: data race\n", to);
    bulk_describe_overlap(audit, to, overlap);
    fputs("SUMMARY: ThreadSanitizer: data race ", to);
    bulk_describe_line(audit, to, audit->tables.sites[site].location);
    fprintf(to, " in %s\n" RULE, audit->tables.text + location_of(audit, site)->function);
}

void bulk_races_reset(struct bulk_audit *audit)
{
    tdestroy(audit->reported_races, free);
    audit->reported_races = NULL;
}

// A report gives the claim, the analysis that made it, and then what happened instead.
#include "claims.h"
#include "describe.h"
#include "memory.h"

#include <stdlib.h>

enum {
    MOST_SHOWN_PLACES = 6
};

struct report {
    struct bulk_audit *audit;
    FILE *to;
    size_t size;
};

// Returns false if an earlier claim has failed. Otherwise the claim's words come next, to follow
// "the access at file.c:7 ", with `subject` for the first two.
static bool begin_report(struct report *report, const char *subject, uint32_t location)
{
    if (report->audit->false_claim)
        return false;
    if (!(report->to = open_memstream(&report->audit->false_claim, &report->size)))
        abort(); // out of memory
    fprintf(report->to, "audit: a claim of the compiler is false\n  Claim: %s at ", subject);
    bulk_describe_line(report->audit, report->to, location);
    fputc(' ', report->to);
    return true;
}

static void name_analysis(struct report *report, const char *analysis)
{
    fprintf(report->to, "\n  Analysis: %s\n\n", analysis);
}

static void end_report(struct report *report)
{
    fputs("  Unless the program has undefined behaviour here, this is a fault of bulkcc. A build "
          "with\n  --analysis=none relies on no claim.",
          report->to);
    fclose(report->to);
    report->audit->verdict.false_claim = report->audit->false_claim;
}

static const struct bulk_site *last_site(const struct bulk_audit *audit,
                                         const struct bulk_followed_thread *thread)
{
    return &audit->tables.sites[bulk_thread_stack(thread).site];
}

static const char *subject_of(const struct bulk_site *site)
{
    return site->kind == BULK_SITE_CALL       ? "the call"
           : site->kind == BULK_SITE_ASSEMBLY ? "the assembly"
                                              : "the access";
}

// `deed` is followed by "by thread T1:" and that thread's stack.
static void show_thread(struct report *report, const struct bulk_followed_thread *thread,
                        const char *deed)
{
    fprintf(report->to, "%s by ", deed);
    bulk_describe_thread(report->to, thread->number);
    fputs(":\n", report->to);
    bulk_describe_stack(report->audit, report->to, bulk_thread_stack(thread));
}

static void show_access(struct report *report, const struct bulk_followed_thread *thread,
                        const char *kind, uint32_t address)
{
    const struct bulk_block *block = bulk_memory_block(report->audit, address);
    fprintf(report->to, "  %s at 0x%08x", kind, address);
    if (block)
        fprintf(report->to, ", offset %u,", address - block->base);
    else
        fputs(", in none of the program's objects,", report->to);
    show_thread(report, thread, "");
    bulk_describe_location(report->audit, report->to, address);
}

void bulk_claims_check_overlap(struct bulk_audit *audit, const struct bulk_overlap *overlap)
{
    const struct bulk_site *now = &audit->tables.sites[overlap->now.stack.site];
    const struct bulk_site *before = &audit->tables.sites[overlap->before.stack.site];
    const struct bulk_site *freed = overlap->now.flags & BULK_SHADOW_FREED      ? now
                                    : overlap->before.flags & BULK_SHADOW_FREED ? before
                                                                                : NULL;
    struct report report = {.audit = audit};
    if (freed && !overlap->is_ordered) {
        if (!begin_report(&report, subject_of(freed), freed->location))
            return;
        fputs("races with nothing", report.to);
        name_analysis(&report, audit->tables.text + freed->proof);
    } else {
        if (!(overlap->now.flags & overlap->before.flags & BULK_SHADOW_PAIRED) ||
            !bulk_tables_lists(&audit->tables, now->disjoint, overlap->before.stack.site) ||
            !begin_report(&report, subject_of(now), now->location))
            return;
        fprintf(report.to, "never overlaps %s at ", subject_of(before));
        bulk_describe_line(audit, report.to, before->location);
        name_analysis(&report, "points-to, for a region");
    }
    bulk_describe_overlap(audit, report.to, overlap);
    end_report(&report);
}

void bulk_claims_check_stack(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t address)
{
    if (!audit->has_private_stacks || address - thread->stack < thread->stack_size)
        return;
    const struct bulk_block *area = bulk_blocks_find(&audit->areas, address);
    const struct bulk_site *site = last_site(audit, thread);
    struct report report = {.audit = audit};
    if (!area || area->kind != BULK_AREA_STACK ||
        !begin_report(&report, subject_of(site), site->location))
        return;
    fputs("stays out of the private stacks of other threads", report.to);
    name_analysis(&report, "escape");
    show_access(&report, thread, "Access", address);
    end_report(&report);
}

// Whether one of the `size` bytes from some offset of the place is at `offset`.
static bool covers(const struct bulk_claimed_place *place, uint32_t size, uint32_t offset)
{
    int64_t reach = (int64_t)place->span + size;
    int64_t distance = (int64_t)offset - (int32_t)place->offset;
    if (place->period && size >= place->period)
        return true;
    if (place->period)
        distance = (distance % place->period + place->period) % place->period;
    for (; distance >= 0 && distance < reach; distance += place->period) {
        if (distance >= place->span || !place->stride || distance % place->stride < size)
            return true;
        if (!place->period)
            break;
    }
    return false;
}

static bool allows(const struct bulk_tables *tables, struct bulk_span span, uint32_t size,
                   const struct bulk_block *block, uint32_t address)
{
    const struct bulk_claimed_place *places = tables->places + span.first;
    uint32_t object = block ? block->object : 0;
    if (span.count && !places[0].object &&
        (!object || tables->objects[object].flags & BULK_OBJECT_EXTERNAL))
        return true;
    uint32_t low = 0, high = span.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (places[middle].object < object)
            low = middle + 1;
        else
            high = middle;
    }
    for (; object && low < span.count && places[low].object == object; low++)
        if (covers(&places[low], size, address - block->base))
            return true;
    return false;
}

static void show_place(struct report *report, const struct bulk_claimed_place *place, uint32_t size)
{
    fputs("\n    ", report->to);
    bulk_describe_object(report->audit, report->to, place->object);
    if (!place->object)
        return;
    fprintf(report->to, ", %s offset %d", size == BULK_UNBOUNDED ? "from" : "at",
            (int32_t)place->offset);
    if (place->stride)
        fprintf(report->to, " + %u i, for i from 0 to %u", place->stride,
                place->span / place->stride);
    if (place->period)
        fprintf(report->to, ", modulo %u", place->period);
}

static void refute_places(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                          uint32_t address, bool writes)
{
    const struct bulk_site *site = last_site(audit, thread);
    struct report report = {.audit = audit};
    if (!begin_report(&report, subject_of(site), site->location))
        return;
    fputs(writes ? "writes only" : "reads only", report.to);
    unsigned count = 0;
    for (uint32_t i = 0; i < site->uses.count; i++) {
        const struct bulk_use *use = &audit->tables.uses[site->uses.first + i];
        for (uint32_t j = 0; j < use->places.count && (use->writes || !writes); j++)
            if (count++ < MOST_SHOWN_PLACES)
                show_place(&report, &audit->tables.places[use->places.first + j], use->size);
    }
    if (count > MOST_SHOWN_PLACES)
        fprintf(report.to, "\n    and %u more places", count - MOST_SHOWN_PLACES);
    if (!count)
        fputs(" the library's own memory", report.to);
    name_analysis(&report, site->kind == BULK_SITE_CALL ? "points-to, library table" : "points-to");
    show_access(&report, thread, writes ? "Write" : "Read", address);
    end_report(&report);
}

void bulk_claims_check_address(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    const struct bulk_site *site = last_site(audit, thread);
    uint32_t address = bulk_top_frame(thread)->address;
    if (!site->uses.count)
        return;
    const struct bulk_block *block = bulk_memory_block(audit, address);
    if (!allows(&audit->tables, audit->tables.uses[site->uses.first].places, 1, block, address))
        refute_places(audit, thread, address, site->flags & BULK_SITE_WRITES);
}

// Outside the blocks lie the arguments that a call passes on the stack, and the library's own
// thread-local variables. One of those is errno, which the program may name, and any call may set.
bool bulk_claims_check_use(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                           const struct bulk_block *block, uint32_t address, bool writes)
{
    const struct bulk_tables *tables = &audit->tables;
    const struct bulk_site *site = last_site(audit, thread);
    if (!(tables->flags & BULK_CLAIMS_POINTS_TO) || !block ||
        tables->objects[block->object].flags & BULK_OBJECT_DECLARED)
        return false;
    for (uint32_t i = 0; i < site->uses.count; i++) {
        const struct bulk_use *use = &tables->uses[site->uses.first + i];
        if ((use->writes || !writes) && allows(tables, use->places, use->size, block, address))
            return true;
    }
    // strdup fills the block that it makes.
    if (site->object && site->object == block->object)
        return true;
    refute_places(audit, thread, address, writes);
    return false;
}

void bulk_claims_check_entry(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                             uint32_t function)
{
    const struct bulk_tables *tables = &audit->tables;
    const struct bulk_object *object = &tables->objects[function];
    const struct bulk_site *site = last_site(audit, thread);
    bool is_direct = bulk_thread_is_in_direct_call(thread);
    if (!(tables->flags & BULK_CLAIMS_POINTS_TO) ||
        bulk_tables_lists(tables, site->targets, function) ||
        (object->flags & BULK_OBJECT_SPAWNED && !is_direct) ||
        (object->flags & BULK_OBJECT_EXTERNAL &&
         !(is_direct && site->flags & BULK_SITE_ONLY_TARGETS)))
        return;
    struct report report = {.audit = audit};
    if (!begin_report(&report, "the function", object->location))
        return;
    fprintf(report.to, "('%s') has no such caller", tables->text + object->name);
    name_analysis(&report, "points-to, call graph");
    show_thread(&report, thread, is_direct ? "  Called" : "  Called through the library");
    end_report(&report);
}

void bulk_claims_refute_unreachable(struct bulk_audit *audit, struct bulk_followed_thread *thread)
{
    struct report report = {.audit = audit};
    if (!begin_report(&report, "the code", last_site(audit, thread)->location))
        return;
    fputs("never runs", report.to);
    name_analysis(&report, "reachability");
    show_thread(&report, thread, "  Run");
    end_report(&report);
}

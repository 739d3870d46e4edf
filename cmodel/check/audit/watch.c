// The audit as an observer of an engine's monitor.
#include <bulk/audit.h>
#include <bulk/system.h>

#include <inttypes.h>

static void follow(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct bulk_audit_watch *watch = (struct bulk_audit_watch *)self;
    struct bulk_monitor *monitor = watch->monitor;
    if (!bulk_audit_step(watch->audit, hart, record, monitor->harts[hart].x))
        bulk_monitor_fail(monitor, "%s", watch->verdict->false_claim);
    monitor->counters.audited_accesses = watch->verdict->accesses;
    monitor->counters.data_races = watch->verdict->races;
}

void bulk_audit_watch(struct bulk_audit_watch *watch, struct bulk_audit *audit,
                      struct bulk_monitor *monitor)
{
    *watch =
        (struct bulk_audit_watch){{.before = follow}, audit, bulk_audit_verdict(audit), monitor};
    bulk_monitor_observe(monitor, &watch->observer);
}

void bulk_audit_summarise(const struct bulk_audit *audit, const char *tool, FILE *to)
{
    const struct bulk_audit_verdict *verdict = bulk_audit_verdict(audit);
    if (verdict->checks_claims)
        fprintf(to, "%s: audit: the compiler's claims held for all %" PRIu64 " accesses\n", tool,
                verdict->accesses);
    if (verdict->detects_races && !verdict->races)
        fprintf(to, "%s: none of %" PRIu64 " accesses raced\n", tool, verdict->accesses);
}

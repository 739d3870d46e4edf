// The audit and the race detector. Both follow a run of an ELF that bulkcc built with --audit or
// -fsanitize=thread, and keep vector clocks for its threads. The audit checks the claims that the
// compiler recorded in the ELF. The detector reports every data race.
//
//     bulk_audit_open(program, machine, &audit, &error);  // NULL for an ordinary ELF
//     bulk_audit_start(audit, stderr);                    // before each run
//     bulk_audit_step(audit, hart, &record, registers);   // for each record, in the global order
//
// It needs no access to the machine's memory, so any engine can feed it.
#ifndef BULK_AUDIT_H
#define BULK_AUDIT_H

#include <bulk/monitor.h>

#include <stdio.h>

enum {
    BULK_EXIT_RACE = 66 // in place of 0, for a run that raced; ThreadSanitizer's status
};

struct bulk_audit;

struct bulk_audit_verdict {
    bool checks_claims, detects_races; // what the ELF asks for
    uint64_t accesses;                 // that were checked
    unsigned races;                    // that were reported
    const char *false_claim;           // the report of the first, or NULL
};

// Sets *audit to NULL if the program asks for neither check. Fails if its records are damaged. The
// program must outlive the audit.
bool bulk_audit_open(const struct bulk_program *program, const struct bulk_machine *machine,
                     struct bulk_audit **audit, struct bulk_error *error);
void bulk_audit_free(struct bulk_audit *audit);

// Forgets the last run, in a time that follows the memory that it touched. The coming run's races
// are written to `reports` as they are found; with NULL they are only counted.
void bulk_audit_start(struct bulk_audit *audit, FILE *reports);

// Follows one record of any kind, traps too. `x` holds the hart's registers as they were before
// it. Returns false once a claim has proved false, and the run should then end.
bool bulk_audit_step(struct bulk_audit *audit, unsigned hart, const struct bulk_record *record,
                     const uint32_t x[32]);

// The result so far. It stays at this address, and is current after every step.
const struct bulk_audit_verdict *bulk_audit_verdict(const struct bulk_audit *audit);

// Feeds the audit from a monitor, whose run then fails at a false claim.
struct bulk_audit_watch {
    struct bulk_observer observer;
    struct bulk_audit *audit;
    const struct bulk_audit_verdict *verdict;
    struct bulk_monitor *monitor;
};

void bulk_audit_watch(struct bulk_audit_watch *watch, struct bulk_audit *audit,
                      struct bulk_monitor *monitor);

// Says what a run that ended has shown, with `tool` at the start of each line.
void bulk_audit_summarise(const struct bulk_audit *audit, const char *tool, FILE *to);

#endif

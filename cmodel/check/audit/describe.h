// The parts of a report, in ThreadSanitizer's layout. Each begins and ends a line.
#ifndef BULK_AUDIT_DESCRIBE_H
#define BULK_AUDIT_DESCRIBE_H

#include "state.h"

// "file.c:12:5", within a line.
void bulk_describe_line(const struct bulk_audit *audit, FILE *to, uint32_t index);
// "global 'x'" or "the heap block allocated at file.c:7:9", within a line.
void bulk_describe_object(const struct bulk_audit *audit, FILE *to, uint32_t index);
// "main thread" or "thread T2", within a line.
void bulk_describe_thread(FILE *to, unsigned number);

// Its numbered frames, and an empty line.
void bulk_describe_stack(const struct bulk_audit *audit, FILE *to, struct bulk_stack stack);
// The variable or allocation at an address. Nothing if there is none.
void bulk_describe_location(const struct bulk_audit *audit, FILE *to, uint32_t address);
// Both accesses, their location, and where their threads were made.
void bulk_describe_overlap(const struct bulk_audit *audit, FILE *to,
                           const struct bulk_overlap *overlap);

#endif

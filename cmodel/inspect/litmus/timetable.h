// When the threads of each run start, and what happens to them before each instruction.
#ifndef BULK_LITMUS_TIMETABLE_H
#define BULK_LITMUS_TIMETABLE_H

#include "batch.h"

struct turn {
    uint32_t cycle;    // to wait for, or 0
    uint8_t divisions; // to waste time on
    bool drops_reservation;
};

struct timetable {
    uint32_t starts[MAX_THREADS];
    struct turn turns[MAX_THREADS][MAX_INSTRUCTIONS];
};

// Fills in a zeroed timetable for each run, and returns the cycle in which the last should end.
uint32_t bulk_timetables_plan(struct timetable *timetables, const struct batch *batch,
                              const struct test *test, const struct bulk_machine *machine,
                              uint64_t *random);

#endif

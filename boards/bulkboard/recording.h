// Makes a log for `bulksim --replay` from the records of the board's recorder.
#ifndef BULKBOARD_RECORDING_H
#define BULKBOARD_RECORDING_H

#include <bulk/replay.h>

struct notes {
    uint64_t *records;
    size_t count, capacity;
};

struct recording {
    struct bulk_recorder log;
    struct {
        struct notes running, closed;
    } harts[8];
    bool broken; // a record came damaged, so the log ends before it
};

void recording_start(struct recording *recording, const struct bulk_program *program,
                     unsigned harts, bool has_late_loads, const void *devicetree, size_t size);
void recording_commit(struct recording *recording, unsigned hart, uint64_t record);
void recording_note(struct recording *recording, unsigned hart, uint64_t record);
void recording_end(struct recording *recording, bool exited, int status);

#endif

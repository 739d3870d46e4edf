// A note waits with its chunk, and goes into the log only if that chunk commits.
#include "recording.h"
#include "../../cmodel/inspect/replay/log.h"
#include "field.h"
#include "recorder.h"

#include <bulk/system.h>

#include <stdlib.h>

_Static_assert(BULK_DIGEST_W == DIGEST_BITS && BULK_DIGEST_TAPS == DIGEST_TAPS,
               "the replay makes the recorder's digest");

void recording_start(struct recording *recording, const struct bulk_program *program,
                     unsigned harts, bool has_late_loads, const void *devicetree, size_t size)
{
    recording->log.harts = harts;
    bulk_log_header(&recording->log, has_late_loads ? SOURCE_BOARD_WITH_LATE_LOADS : SOURCE_BOARD,
                    program, devicetree, size);
}

static void write_note(struct bulk_recorder *log, uint64_t note)
{
    switch (FIELD(note, NOTE_KIND)) {
    case BULK_NOTED_VALUE:
        bulk_log_entry(log, ENTRY_VALUE);
        bulk_log_number(log, FIELD(note, NOTE_VALUE));
        break;
    case BULK_NOTED_INTERRUPT:
        bulk_log_entry(log, ENTRY_INTERRUPT);
        bulk_log_number(log, 4 * FIELD(note, NOTE_INTERRUPT) + 3);
        break;
    case BULK_NOTED_DETOUR:
        bulk_log_entry(log, ENTRY_DETOUR);
        break;
    default:
        log->unwritten++;
    }
}

static void write_chunk(struct recording *recording, unsigned hart, uint32_t length,
                        uint32_t digest, const struct notes *notes)
{
    struct bulk_recorder *log = &recording->log;
    recording->broken |= length == 0 || (notes->count && FIELD(notes->records[notes->count - 1],
                                                               NOTE_POSITION) >= length);
    if (recording->broken)
        return;
    bulk_log_switch(log, hart);
    uint32_t done = 0;
    for (size_t i = 0; i < notes->count; i++) {
        uint32_t position = FIELD(notes->records[i], NOTE_POSITION);
        log->unwritten = position - done;
        write_note(log, notes->records[i]);
        done = position + 1;
    }
    log->unwritten += length - done;
    log->hash = hash_chunk(log->hash, hart, digest);
    if ((log->steps += length) % STEPS_PER_CHECK < length) {
        bulk_log_entry(log, ENTRY_CHECK);
        bulk_log_number(log, log->hash);
    }
}

static bool takes(struct recording *recording, unsigned hart)
{
    recording->broken |= hart >= recording->log.harts;
    return !recording->broken;
}

void recording_commit(struct recording *recording, unsigned hart, uint64_t record)
{
    if (!takes(recording, hart))
        return;
    struct notes *closed = &recording->harts[hart].closed;
    write_chunk(recording, hart, FIELD(record, COMMITTED_LENGTH), FIELD(record, COMMITTED_DIGEST),
                closed);
    closed->count = 0;
}

// Returns false unless it comes after the others.
static bool keep(struct notes *notes, uint64_t note)
{
    if (notes->count &&
        FIELD(note, NOTE_POSITION) <= FIELD(notes->records[notes->count - 1], NOTE_POSITION))
        return false;
    if (notes->count == notes->capacity) {
        notes->capacity = 2 * notes->capacity + 16;
        notes->records = bulk_reallocate(notes->records, notes->capacity, sizeof note);
    }
    notes->records[notes->count++] = note;
    return true;
}

void recording_note(struct recording *recording, unsigned hart, uint64_t record)
{
    if (!takes(recording, hart))
        return;
    struct notes *running = &recording->harts[hart].running;
    struct notes *closed = &recording->harts[hart].closed;
    if (FIELD(record, NOTE_ALONE))
        write_chunk(recording, hart, 1, digest_step(0, FIELD(record, NOTE_VALUE)),
                    &(struct notes){&record, 1, 1});
    else if (FIELD(record, NOTE_KIND) != BULK_NOTED_ORDINARY)
        recording->broken = !keep(running, record);

    if (FIELD(record, NOTE_CUT)) {
        struct notes spare = *closed;
        *closed = *running;
        *running = spare;
    }
    if (FIELD(record, NOTE_CUT) || FIELD(record, NOTE_SQUASH))
        running->count = 0;
    if (FIELD(record, NOTE_SQUASH_ALL))
        closed->count = 0;
}

void recording_end(struct recording *recording, bool exited, int status)
{
    bulk_recorder_end(&recording->log, exited && !recording->broken, status);
    for (size_t i = 0; i < BULK_COUNT(recording->harts); i++) {
        free(recording->harts[i].running.records);
        free(recording->harts[i].closed.records);
    }
}

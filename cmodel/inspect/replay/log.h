// The log: its magic and version, then numbers in unsigned LEB128. First come its source, the
// program's hash, and the size and bytes of the devicetree, with the machine and the arguments.
//
// In each entry the current hart takes some ordinary steps, and then does what the kind says. A
// switch is `(steps * harts + hart) * 2 + 1`; any other is `(steps << KIND_BITS | kind) * 2` and
// its operands.
//
// Version 1 has no source, and each entry is `steps << KIND_BITS | kind` and its operands.
#ifndef BULK_LOG_H
#define BULK_LOG_H

#include <bulk/replay.h>

#define LOG_MAGIC "BULKLOG"

enum {
    LOG_VERSION = 2,
    KIND_BITS = 3,
    STEPS_PER_CHECK = 1 << 16,
    DIGEST_BITS = 12,
    DIGEST_TAPS = 0x053,
};

enum log_source {
    SOURCE_SIMULATOR, // its hash takes in every step
    SOURCE_BOARD,     // it takes in each chunk's digest; a switch starts every chunk and lone step
    SOURCE_BOARD_WITH_LATE_LOADS, // the same, but loads enter the digest in any order
};

enum entry_kind {
    ENTRY_ORDINARY,
    ENTRY_SWITCH,     // hart: becomes the current one
    ENTRY_VALUE,      // value: a step that reads a device or a counter, or calls the host
    ENTRY_INTERRUPT,  // its number
    ENTRY_DETOUR,     // a step that goes to its Safe Version, or whose sc.w or device access fails
    ENTRY_HOST_WRITE, // address, size, bytes
    ENTRY_CHECK,      // the hash so far
    ENTRY_END,        // the hash, then the exit status plus one, or 0 if the run was stopped
};

// A recorder that has written no header, and watches no engine.
void bulk_recorder_init(struct bulk_recorder *recorder, unsigned harts, FILE *to);
void bulk_log_header(struct bulk_recorder *recorder, enum log_source source,
                     const struct bulk_program *program, const void *devicetree, size_t size);
// Their steps are the recorder's unwritten ones.
void bulk_log_entry(struct bulk_recorder *recorder, enum entry_kind kind);
void bulk_log_switch(struct bulk_recorder *recorder, unsigned hart);
void bulk_log_number(struct bulk_recorder *recorder, uint64_t number);

static inline uint64_t hash_pair(uint64_t hash, uint32_t where, uint32_t what)
{
    hash = (hash ^ (uint64_t)where << 32 ^ what) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

static inline uint64_t hash_record(uint64_t hash, unsigned hart, const struct bulk_record *record)
{
    uint32_t result = bulk_record_result(record) ^ (record->writes ? ~record->data * 3 : 0);
    return hash_pair(hash, record->pc + hart, result);
}

static inline uint64_t hash_chunk(uint64_t hash, unsigned hart, uint32_t digest)
{
    return hash_pair(hash, hart + 1, digest);
}

static inline uint32_t digest_fold(uint32_t value)
{
    return (value ^ value >> DIGEST_BITS ^ value >> 2 * DIGEST_BITS) % (1 << DIGEST_BITS);
}

// `value` is what the step wrote to an x register, or 0.
static inline uint32_t digest_step(uint32_t digest, uint32_t value)
{
    digest = digest << 1 ^ (digest >> (DIGEST_BITS - 1) ? DIGEST_TAPS : 0);
    return digest % (1 << DIGEST_BITS) ^ digest_fold(value);
}

#endif

// The log: its magic and version, then numbers in unsigned LEB128. First come the program's hash,
// and the size and bytes of the devicetree, which holds the machine and the arguments.
//
// Each entry is `steps << KIND_BITS | kind` and its operands. The current hart takes that many
// ordinary steps, and then does what the kind says.
#ifndef BULK_LOG_H
#define BULK_LOG_H

#include <bulk/record.h>

#define LOG_MAGIC "BULKLOG"

enum {
    LOG_VERSION = 1,
    KIND_BITS = 3,
    STEPS_PER_CHECK = 1 << 16,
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

static inline uint64_t hash_record(uint64_t hash, unsigned hart, const struct bulk_record *record)
{
    uint32_t result = (record->rd ? record->value : 0) ^ (record->writes ? ~record->data * 3 : 0);
    hash = (hash ^ (uint64_t)(record->pc + hart) << 32 ^ result) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

#endif

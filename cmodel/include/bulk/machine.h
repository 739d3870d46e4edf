// A machine description. The RTL's parameters, the C model's configuration and the devicetree
// that firmware sees all come from this one structure. docs/machines.md explains each key.
#ifndef BULK_MACHINE_H
#define BULK_MACHINE_H

#include <bulk/error.h>
#include <bulk/spec/access.h>
#include <bulk/spec/isa.h>
#include <bulk/spec/map.h>

#include <stddef.h>
#include <stdint.h>

enum {
    BULK_MAX_HARTS = 64,
    BULK_MAX_RTL_HARTS = 8,
    BULK_MAX_DIRECTORIES = 4,
    BULK_MAX_COMMITS = 8,
    BULK_MAX_MISSES = 8,
    BULK_MAX_QUEUED_LOADS = 8,
    BULK_DIRECTORY_WAYS = 8,
    BULK_MAX_MEMORY_BYTES = 1 << 30,
    BULK_MAX_DESCRIPTION_BYTES = 1 << 20,
    BULK_MAX_COMMAND_LINE_BYTES = 1023, // a kernel's
    BULK_MAX_ARGUMENT_BYTES = 32 << 10, // the program's arguments, all together
};

enum {
    BULK_MACHINE_BLOOM,
    BULK_MACHINE_EXACT
};

enum {
    BULK_MACHINE_EAGER,
    BULK_MACHINE_LAZY
};

// Every field is a key; see bulk_machine_keys.
struct bulk_machine {
    uint32_t harts;
    uint32_t ordering; // BULK_ORDERING_*
    uint32_t clock_frequency;
    uint32_t memory_size, memory_latency;
    uint32_t l1_size, l1_ways, icache_size;
    uint32_t chunk_size, chunks;
    uint32_t signature_bits, signature;
    uint32_t private_data; // a mask of 1 << BULK_PRIVATE_*
    uint32_t private_lines, rsig, linger;
    uint32_t directories, directory_entries, commits;
    uint32_t fence; // BULK_FENCE_*
    uint32_t jitter;
    uint32_t handover;
    uint32_t icache_ways; // 0 counts as 1
    uint32_t fpu;
    uint32_t user_mode;
    uint32_t misses; // 0 counts as 2
    uint32_t load_queue, prefetch;
    uint32_t write_buffers; // BULK_MACHINE_EAGER or BULK_MACHINE_LAZY
};

struct bulk_machine_key {
    const char *name;
    size_t offset;
    const char *const *words; // the names of the values, ending in NULL; NULL for a number
    uint32_t least, most;
    bool power_of_two;
    const char *help;
};

extern const struct bulk_machine_key bulk_machine_keys[]; // ends with a NULL name

uint32_t bulk_machine_get(const struct bulk_machine *machine, const struct bulk_machine_key *key);
const struct bulk_machine_key *bulk_machine_key(const char *name, struct bulk_error *error);
bool bulk_machine_set(struct bulk_machine *machine, const char *key, const char *value,
                      struct bulk_error *error);
// The values that a key takes, for people. The caller frees the text.
char *bulk_machine_key_values(const struct bulk_machine_key *key);

// Refuses combinations that cannot work, on any engine or on the RTL.
bool bulk_machine_check(const struct bulk_machine *machine, struct bulk_error *error);
bool bulk_machine_check_rtl(const struct bulk_machine *machine, struct bulk_error *error);

// What follows from the keys.
static inline unsigned bulk_machine_l1_sets(const struct bulk_machine *machine)
{
    return machine->l1_size / machine->l1_ways / BULK_LINE_BYTES;
}

static inline unsigned bulk_machine_icache_ways(const struct bulk_machine *machine)
{
    return machine->icache_ways ? machine->icache_ways : 1;
}

static inline unsigned bulk_machine_misses(const struct bulk_machine *machine)
{
    return machine->misses ? machine->misses : 2;
}

static inline unsigned bulk_machine_directory_sets(const struct bulk_machine *machine)
{
    return machine->directory_entries / BULK_DIRECTORY_WAYS;
}

// The directory of a line. They take turns at 64 KiB, or at as much as one of their ways covers.
static inline unsigned bulk_machine_home(const struct bulk_machine *machine, uint32_t line)
{
    unsigned sets = bulk_machine_directory_sets(machine);
    return line >> __builtin_ctz(sets > 2048 ? sets : 2048) & (machine->directories - 1);
}

// The run-time keys, packed for the RTL's options_i.
uint64_t bulk_machine_options(const struct bulk_machine *machine);

// The keys that need a new build of the RTL, as parameters of bulk_soc.
struct bulk_parameters {
    struct bulk_parameter {
        const char *name; // NULL after the last
        unsigned value;
    } list[24];
};

struct bulk_parameters bulk_machine_parameters(const struct bulk_machine *machine);

const char *bulk_ordering_name(unsigned ordering); // NULL past the last

// Reads "default", "paper", "fence-paper", "ulx3s", or a .dts or .dtb file. A key that a
// description leaves out is as in "default".
bool bulk_machine_load(struct bulk_machine *machine, const char *name, struct bulk_error *error);
bool bulk_machine_parse(struct bulk_machine *machine, const void *blob, size_t size,
                        struct bulk_error *error);

// What firmware learns from /chosen.
struct bulk_boot {
    int argc;
    char *const *argv;
    bool semihosting;
};

// The blob that firmware sees, which is a machine description too. The caller frees it.
void *bulk_machine_devicetree(const struct bulk_machine *machine, const struct bulk_boot *boot,
                              size_t *size, struct bulk_error *error);

// Where it goes: 64 KiB below the end of RAM, whatever its size.
uint32_t bulk_machine_devicetree_address(const struct bulk_machine *machine);

#endif

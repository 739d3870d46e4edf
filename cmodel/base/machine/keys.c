// The keys of a machine description, their ranges, and the combinations that cannot work.
// A new key needs a field in struct bulk_machine, a row here and a value in default.dts.
#include <bulk/machine.h>
#include <bulk/spec/map.h>
#include <bulk/system.h>

#include <stdlib.h>
#include <string.h>

static const char *const orderings[] = {
    [BULK_ORDERING_BULK] = "bulk", [BULK_ORDERING_SC] = "sc", [BULK_ORDERING_RC] = "rc", NULL};
static const char *const signatures[] = {"bloom", "exact", NULL};
static const char *const private_modes[] = {"off", "static", "dynamic", "both", NULL};
static const char *const switches[] = {"off", "on", NULL};
static const char *const write_buffers[] = {"eager", "lazy", NULL};
static const char *const fences[] = {"baseline", "readspec", "writeahead", "selective",
                                     "combined", "free",     NULL};

// clang-format off
#define FIELD(field)                     offsetof(struct bulk_machine, field)
#define NUMBER(field, least, most)       FIELD(field), NULL, least, most, false
#define POWER_OF_TWO(field, least, most) FIELD(field), NULL, least, most, true
#define WORD(field, words)               FIELD(field), words, 0, BULK_COUNT(words) - 2, false
// clang-format on

const struct bulk_machine_key bulk_machine_keys[] = {
    {"harts", NUMBER(harts, 1, BULK_MAX_HARTS), "hardware threads"},
    {"ordering", WORD(ordering, orderings), "how accesses are ordered"},
    {"fpu", WORD(fpu, switches), "the F and D extensions"},
    {"user-mode", WORD(user_mode, switches), "off leaves only machine mode"},
    {"clock-frequency", NUMBER(clock_frequency, 1000, 4000000000), "hertz"},
    {"memory-size", NUMBER(memory_size, 1 << 20, BULK_MAX_MEMORY_BYTES), "bytes of RAM"},
    {"memory-latency", NUMBER(memory_latency, 1, 1000), "cycles"},
    {"l1-size", POWER_OF_TWO(l1_size, 64, 1 << 20), "bytes of each data cache"},
    {"l1-ways", POWER_OF_TWO(l1_ways, 1, 8), "its associativity"},
    {"misses", NUMBER(misses, 2, BULK_MAX_MISSES), "under way at once in each data cache"},
    {"load-queue", POWER_OF_TWO(load_queue, 0, BULK_MAX_QUEUED_LOADS),
     "loads that a hart can run on past; 0 makes every miss block"},
    {"prefetch", WORD(prefetch, switches), "fetch ahead of loads that keep a stride"},
    {"icache-size", POWER_OF_TWO(icache_size, 256, 1 << 20), "bytes of each instruction cache"},
    {"icache-ways", POWER_OF_TWO(icache_ways, 1, 4), "its associativity"},
    {"chunk-size", NUMBER(chunk_size, 1, (1 << 20) - 1), "instructions"},
    {"chunks", NUMBER(chunks, 1, 2), "in flight per hart"},
    {"signature-bits", POWER_OF_TWO(signature_bits, 64, 4096), "size of each signature"},
    {"signature", WORD(signature, signatures), "exact has no aliases"},
    {"private", WORD(private_data, private_modes), "private-data optimisation"},
    {"private-lines", NUMBER(private_lines, 1, 32), "in each chunk's Private Buffer"},
    {"rsig", WORD(rsig, switches), "send R only on demand"},
    {"linger", NUMBER(linger, 0, 255), "cycles that a chunk runs on after a shared write"},
    {"handover", WORD(handover, switches), "an owner gives up a line that no chunk has used"},
    {"directories", POWER_OF_TWO(directories, 1, 4), "each with its arbiter"},
    {"directory-entries", POWER_OF_TWO(directory_entries, 16, 1 << 18), "in each directory cache"},
    {"commits", NUMBER(commits, 1, 8), "under way at once in each arbiter"},
    {"fence", WORD(fence, fences), "policy under rc"},
    {"write-buffers", WORD(write_buffers, write_buffers), "under rc; lazy ones keep every store"},
    {"jitter", NUMBER(jitter, 0, 255), "most cycles of random delay per message"},
    {0},
};

const char *bulk_ordering_name(unsigned ordering)
{
    return ordering < BULK_COUNT(orderings) ? orderings[ordering] : NULL;
}

uint32_t bulk_machine_get(const struct bulk_machine *machine, const struct bulk_machine_key *key)
{
    if (key->offset == offsetof(struct bulk_machine, icache_ways))
        return bulk_machine_icache_ways(machine);
    if (key->offset == offsetof(struct bulk_machine, misses))
        return bulk_machine_misses(machine);
    return *(const uint32_t *)((const char *)machine + key->offset);
}

// Appends a word to a list for people, and frees the old list.
static char *add_to_list(char *list, const char *word, bool is_last)
{
    char *longer =
        list ? bulk_format("%s%s%s", list, is_last ? " or " : ", ", word) : bulk_format("%s", word);
    free(list);
    return longer;
}

char *bulk_machine_key_values(const struct bulk_machine_key *key)
{
    if (!key->words)
        return bulk_format("%s%u to %u", key->power_of_two ? "a power of two from " : "",
                           key->least, key->most);
    char *list = NULL;
    for (const char *const *word = key->words; *word; word++)
        list = add_to_list(list, *word, !word[1]);
    return list;
}

const struct bulk_machine_key *bulk_machine_key(const char *name, struct bulk_error *error)
{
    for (const struct bulk_machine_key *key = bulk_machine_keys; key->name; key++)
        if (!strcmp(key->name, name))
            return key;
    char *list = NULL;
    for (const struct bulk_machine_key *key = bulk_machine_keys; key->name; key++)
        list = add_to_list(list, key->name, !key[1].name);
    bulk_fail(error, "unknown key '%.100s'; a key is %s", name, list);
    free(list);
    return NULL;
}

static bool in_range(const struct bulk_machine_key *key, uint64_t value)
{
    return value >= key->least && value <= key->most &&
           !(key->power_of_two && (value & (value - 1)));
}

static bool parse_value(const struct bulk_machine_key *key, const char *text, uint64_t *value)
{
    if (!key->words)
        return bulk_parse_number(text, value);
    for (*value = 0; key->words[*value]; ++*value)
        if (!strcmp(key->words[*value], text))
            return true;
    return false;
}

static bool refuse_value(const struct bulk_machine_key *key, const char *value,
                         struct bulk_error *error)
{
    char *values = bulk_machine_key_values(key);
    bulk_fail(error, "bad value '%.100s' for %s, which takes %s", value, key->name, values);
    free(values);
    return false;
}

bool bulk_machine_set(struct bulk_machine *machine, const char *name, const char *text,
                      struct bulk_error *error)
{
    const struct bulk_machine_key *key = bulk_machine_key(name, error);
    if (!key)
        return false;
    uint64_t value;
    if (!parse_value(key, text, &value) || !in_range(key, value))
        return refuse_value(key, text, error);
    *(uint32_t *)((char *)machine + key->offset) = value;
    return true;
}

bool bulk_machine_check(const struct bulk_machine *machine, struct bulk_error *error)
{
    for (const struct bulk_machine_key *key = bulk_machine_keys; key->name; key++) {
        char text[16];
        snprintf(text, sizeof text, "%u", bulk_machine_get(machine, key));
        if (!in_range(key, bulk_machine_get(machine, key)))
            return refuse_value(key, text, error);
    }
    if (machine->load_queue == 1)
        return bulk_fail(error, "load-queue=1 is too short: it takes 0, 2, 4 or 8");
    if (machine->memory_size % 4096)
        return bulk_fail(error, "memory-size=%u is not a multiple of 4096", machine->memory_size);
    if (machine->l1_size < 2 * machine->l1_ways * BULK_LINE_BYTES)
        return bulk_fail(error, "l1-size=%u is too small for l1-ways=%u: two sets need %u bytes",
                         machine->l1_size, machine->l1_ways,
                         2 * machine->l1_ways * BULK_LINE_BYTES);
    return true;
}

bool bulk_machine_check_rtl(const struct bulk_machine *machine, struct bulk_error *error)
{
    if (machine->harts > BULK_MAX_RTL_HARTS)
        return bulk_fail(error, "the RTL has at most %d harts; %u need --engine model",
                         BULK_MAX_RTL_HARTS, machine->harts);
    if (machine->signature == BULK_MACHINE_EXACT)
        return bulk_fail(error, "no hardware can hold signature=exact; it needs --engine model");
    return true;
}

// What an ordering does not use has a fixed value, so that it costs no build.
struct bulk_parameters bulk_machine_parameters(const struct bulk_machine *machine)
{
    bool bulk = machine->ordering == BULK_ORDERING_BULK, rc = machine->ordering == BULK_ORDERING_RC;
    return (struct bulk_parameters){{
        {"HARTS", machine->harts},
        {"ORDERING", machine->ordering},
        {"USER_MODE", machine->user_mode},
        {"FPU", machine->fpu},
        {"L1_SETS", bulk_machine_l1_sets(machine)},
        {"L1_WAYS", machine->l1_ways},
        {"MISSES", bulk_machine_misses(machine)},
        {"LOAD_QUEUE", machine->load_queue},
        {"PREFETCH", machine->prefetch},
        {"ICACHE_LINES", machine->icache_size / BULK_LINE_BYTES},
        {"ICACHE_WAYS", bulk_machine_icache_ways(machine)},
        {"SIGNATURE_BITS", bulk ? machine->signature_bits : 64},
        {"DIRECTORIES", machine->directories},
        {"DIRECTORY_SETS", bulk_machine_directory_sets(machine)},
        {"COMMITS", bulk ? machine->commits : 1},
        {"LAZY_BUFFERS", rc && machine->write_buffers == BULK_MACHINE_LAZY},
    }};
}

uint64_t bulk_machine_options(const struct bulk_machine *machine)
{
#define OPTION(name, value) ((uint64_t)(value) << BULK_OPTION_##name##_LSB)
    return OPTION(CHUNK_SIZE, machine->chunk_size) | OPTION(TWO_CHUNKS, machine->chunks == 2) |
           OPTION(PRIVATE, machine->private_data) | OPTION(PRIVATE_LINES, machine->private_lines) |
           OPTION(RSIG, machine->rsig) | OPTION(FENCE, machine->fence) |
           OPTION(LINGER, machine->linger) | OPTION(JITTER, machine->jitter) |
           OPTION(HANDOVER, machine->handover);
}

// The engine that follows a log. The program's output is made again from the replayed memory; its
// input comes from the log, so a replay reads and changes no file.
#include "replay.h"
#include "../../engine/isa/encoding.h"

#include <bulk/system.h>

#include <errno.h>
#include <libfdt.h>
#include <stdlib.h>

enum {
    SYS_OPEN = 1,
    SYS_WRITE = 5, // the calls between these close a file or print
    UART_CONTROL = BULK_UART_BASE + 3,
    UART_DIVISOR_LATCH = 0x80,
};

static bool is_repeating(const struct replay *replay)
{
    return replay->steps < replay->engine.monitor.cycle;
}

static bool get(FILE *log, uint64_t *number)
{
    *number = 0;
    for (int shift = 0, byte; shift < 64 && (byte = getc(log)) != EOF; shift += 7) {
        *number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return true;
    }
    return false;
}

static void diverge(struct replay *replay, const char *how)
{
    struct bulk_monitor *monitor = &replay->engine.monitor;
    bulk_monitor_fail(monitor, "the replay differs from the recording: %s; hart %u is at pc %s",
                      how, replay->current,
                      bulk_program_place(monitor->program, replay->harts[replay->current].pc).text);
}

static bool read_numbers(const struct replay *replay, struct entry *entry)
{
    static const uint8_t operands[1 << KIND_BITS] = {
        [ENTRY_SWITCH] = 1,     [ENTRY_VALUE] = 1, [ENTRY_INTERRUPT] = 1,
        [ENTRY_HOST_WRITE] = 2, [ENTRY_CHECK] = 1, [ENTRY_END] = 2};
    uint64_t head, harts = replay->engine.machine.harts;
    bool ok = get(replay->log, &head);
    if (replay->header.version > 1 && head % 2) {
        *entry = (struct entry){head / 2 / harts, {head / 2 % harts}, .kind = ENTRY_SWITCH};
        return ok;
    }
    head >>= replay->header.version > 1;
    *entry = (struct entry){.steps = head >> KIND_BITS, .kind = head % (1 << KIND_BITS)};
    for (unsigned i = 0; i < operands[entry->kind]; i++)
        ok = ok && get(replay->log, &entry->operands[i]);
    return ok;
}

static void read_entry(struct replay *replay)
{
    struct entry entry;
    bool ok = read_numbers(replay, &entry);
    size_t size = entry.kind == ENTRY_HOST_WRITE ? entry.operands[1] : 0;
    ok = ok && size <= sizeof entry.bytes && fread(entry.bytes, 1, size, replay->log) == size;
    if (!ok && feof(replay->log))
        replay->ending = "the log is cut short";
    else if (!ok || entry.steps > STEPS_PER_CHECK ||
             (entry.kind == ENTRY_SWITCH && entry.operands[0] >= replay->engine.machine.harts))
        diverge(replay, "the log is damaged");
    else
        replay->entry = entry;
}

static bool guest_read(void *memory, uint32_t address, void *to, uint32_t size)
{
    return bulk_memory_read(memory, address, to, size);
}

// What the host wrote is in the log.
static bool ignore_write(void *memory, uint32_t address, const void *from, uint32_t size)
{
    (void)memory, (void)address, (void)from, (void)size;
    return true;
}

// Only the console opens here, so a handle is moved to the number that it had in the recording.
static void repeat_host_call(struct replay *replay, const struct bulk_hart *hart, uint32_t result)
{
    struct bulk_host *host = &replay->engine.host;
    struct bulk_guest guest = {&replay->engine.memory, guest_read, ignore_write};
    uint32_t operation = hart->x[BULK_REG_A0];
    if (operation > SYS_WRITE)
        return;
    uint32_t handle = bulk_host_semihost(host, &guest, operation, hart->x[BULK_REG_A1], 0);
    if (operation == SYS_OPEN && handle < BULK_MAX_HOST_FILES && result < BULK_MAX_HOST_FILES) {
        struct bulk_host_file file = host->files[handle];
        host->files[handle].kind = BULK_FILE_CLOSED;
        host->files[result] = file;
    }
}

static void write_device(struct replay *replay, const struct bulk_step *step)
{
    if (is_repeating(replay))
        return;
    if (step->address == UART_CONTROL)
        replay->divisor_latched = step->data & UART_DIVISOR_LATCH;
    if (step->address == BULK_UART_BASE && !replay->divisor_latched)
        bulk_host_put(&replay->engine.host, step->data);
}

// Returns whether the log's entry fits the access.
static bool perform(struct replay *replay, struct bulk_step *step, enum entry_kind kind,
                    uint32_t value)
{
    struct bulk_memory *memory = &replay->engine.memory;
    if (!bulk_memory_holds(memory, step->address)) {
        if (kind == ENTRY_DETOUR)
            bulk_step_fault(step);
        else if (kind == ENTRY_VALUE && step->kind == BULK_STEP_LOAD)
            bulk_step_complete(step, value);
        else if (kind == ENTRY_ORDINARY && step->kind == BULK_STEP_STORE)
            write_device(replay, step);
        else
            return false;
        return true;
    }
    if (step->kind == BULK_STEP_SC)
        bulk_step_complete(step, kind == ENTRY_DETOUR);
    else if (step->kind != BULK_STEP_STORE)
        bulk_step_complete(step, bulk_memory_load(memory, step->address, step->size));
    if (step->writes)
        bulk_memory_store(memory, step->address, step->size, step->data);
    return kind == ENTRY_ORDINARY || step->kind == BULK_STEP_SC;
}

static void plan(const struct replay *replay, enum entry_kind kind, uint32_t value,
                 struct bulk_step *step)
{
    const struct bulk_hart *hart = &replay->harts[replay->current];
    const struct bulk_memory *memory = &replay->engine.memory;
    if (kind == ENTRY_INTERRUPT)
        bulk_hart_plan_trap(hart, BULK_INTERRUPT | value % 32, 0, step);
    else if (bulk_memory_holds(memory, hart->pc))
        bulk_hart_plan(hart, bulk_memory_load(memory, hart->pc, 4), step);
    else
        bulk_hart_plan_trap(hart, BULK_TRAP_FETCH_FAULT, hart->pc, step);
}

// As boards/common/bulk_tap.v does.
static void digest_record(struct replay *replay, const struct bulk_record *record)
{
    bool may_be_late =
        replay->header.source == SOURCE_BOARD_WITH_LATE_LOADS && record->size &&
        (OPCODE(record->instruction) == OPCODE_LOAD || OPCODE(record->instruction) == BULK_FP_LOAD);
    replay->digest = digest_step(replay->digest, record->rd && !may_be_late ? record->value : 0);
    replay->loads_digest ^= may_be_late ? digest_fold(record->value) : 0;
}

// The monitor takes an atomic region only whole.
static void publish(struct replay *replay, const struct bulk_step *step,
                    const struct bulk_record *record)
{
    struct bulk_monitor *monitor = &replay->engine.monitor;
    if (step->kind == BULK_STEP_BEGIN_ATOMIC && record->kind == BULK_RECORD_INSTRUCTION)
        replay->region_depth++;
    if (step->kind == BULK_STEP_END_ATOMIC || step->kind == BULK_STEP_END_ATOMIC_CUT)
        replay->region_depth -= replay->region_depth > 0;
    replay->in_chunk = replay->header.source != SOURCE_SIMULATOR;
    if (replay->in_chunk)
        digest_record(replay, record);
    else
        replay->hash = hash_record(replay->hash, replay->current, record);
    bulk_monitor_retire(monitor, replay->current, record);
    if (!replay->region_depth)
        bulk_monitor_release(monitor, replay->current);
    replay->wrote_tohost |= monitor->tohost_halves != 0;
    monitor->tohost_halves = 0;
    monitor->cycle++;
}

static void take_step(struct replay *replay, enum entry_kind kind, uint32_t value)
{
    struct bulk_hart *hart = &replay->harts[replay->current];
    struct bulk_step step;
    plan(replay, kind, value, &step);
    bool calls =
        kind == ENTRY_VALUE && step.kind == BULK_STEP_TRAP && step.cause == BULK_TRAP_BREAKPOINT;
    bool goes_safe = kind == ENTRY_DETOUR && step.kind == BULK_STEP_BEGIN_ATOMIC, fits = true;
    if (calls) {
        if (!is_repeating(replay))
            repeat_host_call(replay, hart, value);
        step = (struct bulk_step){step.pc, step.instruction, step.pc + 4, value, .rd = BULK_REG_A0};
    } else if (goes_safe) {
        step.next_pc = step.address;
    } else if (bulk_step_is_access(&step)) {
        fits = perform(replay, &step, kind, value);
    } else if (step.kind == BULK_STEP_OUTSIDE) {
        bulk_step_complete(&step, value);
        fits = kind == ENTRY_VALUE;
    } else {
        fits = kind == ENTRY_ORDINARY || kind == ENTRY_INTERRUPT;
    }
    if (!fits) {
        diverge(replay, "the log's entry is not for this instruction");
        return;
    }
    struct bulk_record record = bulk_record_of(&step);
    record.kind = calls       ? BULK_RECORD_HOST_CALL
                  : goes_safe ? BULK_RECORD_SAFE_VERSION
                              : record.kind;
    replay->last.hart = replay->current;
    replay->last.tp = hart->x[BULK_REG_TP];
    replay->last.record = record;
    bulk_hart_retire(hart, &step);
    if (!is_repeating(replay))
        publish(replay, &step, &record);
    replay->steps++;
}

static void note_host_write(struct replay_step *step, uint32_t address, uint32_t size)
{
    if (!step->host_end || address < step->host_first)
        step->host_first = address;
    if (address + size > step->host_end)
        step->host_end = address + size;
}

// The host's first write after a request in `tohost` is where it served the request.
static void write_for_host(struct replay *replay, const struct entry *entry)
{
    struct bulk_engine *engine = &replay->engine;
    struct bulk_guest guest = {&engine->memory, guest_read, ignore_write};
    note_host_write(&replay->last, entry->operands[0], entry->operands[1]);
    if (is_repeating(replay)) {
        bulk_memory_write(&engine->memory, entry->operands[0], entry->bytes, entry->operands[1]);
        return;
    }
    if (replay->wrote_tohost)
        bulk_host_tohost(&engine->host, &guest, engine->start.program->tohost, 0);
    replay->wrote_tohost = false;
    if (!bulk_engine_write(engine, entry->operands[0], entry->bytes, entry->operands[1]))
        diverge(replay, "the log is damaged");
}

static void end_chunk(struct replay *replay)
{
    if (replay->in_chunk)
        replay->hash =
            hash_chunk(replay->hash, replay->current, replay->digest ^ replay->loads_digest);
    replay->in_chunk = false;
    replay->digest = replay->loads_digest = 0;
}

static void finish_entry(struct replay *replay)
{
    struct entry entry = replay->entry;
    replay->entry.kind = ENTRY_ORDINARY;
    if (is_repeating(replay) && entry.kind == ENTRY_CHECK)
        return;
    if (!is_repeating(replay) &&
        (entry.kind == ENTRY_SWITCH || entry.kind == ENTRY_CHECK || entry.kind == ENTRY_END))
        end_chunk(replay);
    if (entry.kind == ENTRY_SWITCH)
        replay->current = entry.operands[0];
    else if (entry.kind == ENTRY_HOST_WRITE)
        write_for_host(replay, &entry);
    else if (entry.kind != ENTRY_CHECK && entry.kind != ENTRY_END)
        take_step(replay, entry.kind, entry.operands[0]);
    else if (entry.operands[0] != replay->hash)
        diverge(replay, "the results so far have another hash");
    else if (entry.kind == ENTRY_END && entry.operands[1])
        bulk_host_exit(&replay->engine.host, entry.operands[1] - 1);
    else if (entry.kind == ENTRY_END)
        replay->ending = "the recorded run was stopped before the program's end";
}

static inline void follow_log(struct replay *replay)
{
    if (replay->entry.steps) {
        replay->entry.steps--;
        take_step(replay, ENTRY_ORDINARY, 0);
    } else if (replay->entry.kind != ENTRY_ORDINARY) {
        finish_entry(replay);
    } else {
        read_entry(replay);
    }
}

static bool has_ended(const struct replay *replay)
{
    return replay->ending || bulk_engine_stopped(&replay->engine);
}

static void advance(struct bulk_engine *engine, uint64_t cycle)
{
    struct replay *replay = (struct replay *)engine;
    while (engine->monitor.cycle < cycle && !has_ended(replay))
        follow_log(replay);
}

// A step that was taken once can be taken again, unless the log's file has changed meanwhile.
bool bulk_replay_step(struct replay *replay)
{
    uint64_t steps = replay->steps;
    replay->last.host_first = replay->last.host_end = 0;
    while (replay->steps == steps &&
           (is_repeating(replay) ? !feof(replay->log) && !ferror(replay->log) : !has_ended(replay)))
        follow_log(replay);
    return replay->steps > steps;
}

static void reset(struct bulk_engine *engine, const struct bulk_start *start)
{
    struct replay *replay = (struct replay *)engine;
    if (replay->first_entry >= 0) // not a pipe
        fseek(replay->log, replay->first_entry, SEEK_SET);
    memset(&replay->entry, 0, sizeof *replay - offsetof(struct replay, entry));
    for (unsigned i = 0; i < engine->machine.harts; i++)
        bulk_hart_start(&replay->harts[i], &engine->machine, i, start->entry, start->devicetree);
}

// There is no cache.
static void flush(struct bulk_engine *engine, uint32_t address)
{
    (void)engine, (void)address;
}

static void destroy(struct bulk_engine *engine)
{
    fclose(((struct replay *)engine)->log);
    free(engine);
}

// Returns the devicetree.
static void *read_header(FILE *log, const struct bulk_program *program, struct header *header,
                         struct bulk_error *error)
{
    char magic[sizeof LOG_MAGIC] = "";
    uint64_t hash, *size = &header->devicetree_size;
    if (fread(magic, sizeof magic - 1, 1, log) != 1 || strcmp(magic, LOG_MAGIC) != 0 ||
        !get(log, &header->version)) {
        bulk_fail(error, "not a log from --record");
    } else if (header->version < 1 || header->version > LOG_VERSION) {
        bulk_fail(error, "a log of version %u; this release reads 1 to %d",
                  (unsigned)header->version, LOG_VERSION);
    } else if ((header->version > 1 && !get(log, &header->source)) ||
               header->source > SOURCE_BOARD_WITH_LATE_LOADS || !get(log, &hash) ||
               !get(log, size) || *size > BULK_MAX_DESCRIPTION_BYTES) {
        bulk_fail(error, "the log's header is damaged or cut short");
    } else if (hash != program->hash) {
        bulk_fail(error, "recorded from another program");
    } else {
        void *devicetree = bulk_allocate(*size, 1);
        if (fread(devicetree, 1, *size, log) == *size)
            return devicetree;
        free(devicetree);
        bulk_fail(error, "the log's header is cut short");
    }
    return NULL;
}

// A log names every key that its release knew. Release 0.1.0 had no user mode, and firmware can
// tell: after an mret, mstatus reads differently.
static bool read_machine(struct bulk_machine *machine, const void *devicetree, size_t size,
                         struct bulk_error *error)
{
    if (!bulk_machine_parse(machine, devicetree, size, error))
        return false;
    if (!fdt_getprop(devicetree, fdt_path_offset(devicetree, "/openbulk"), "user-mode", NULL))
        machine->user_mode = false;
    return bulk_machine_check(machine, error);
}

struct bulk_engine *bulk_replay_new(const char *path, const struct bulk_program *program,
                                    bool checked, struct bulk_start *start,
                                    struct bulk_error *error)
{
    static const struct bulk_engine_ops ops = {reset, advance, flush, NULL, destroy};
    FILE *log = fopen(path, "rbe");
    if (!log) {
        bulk_fail(error, "%s: %s", path, strerror(errno));
        return NULL;
    }
    struct header header = {0};
    struct bulk_machine machine;
    struct bulk_engine *engine = NULL;
    void *devicetree = read_header(log, program, &header, error);
    size_t size = header.devicetree_size;
    if (devicetree && read_machine(&machine, devicetree, size, error)) {
        struct replay *replay = bulk_allocate(1, sizeof *replay);
        bulk_engine_init(engine = &replay->engine, &ops, &machine, checked);
        engine->is_untimed = true;
        replay->log = log;
        replay->header = header;
        replay->first_entry = ftell(log);
    }
    bool ok = engine && bulk_engine_load_blob(engine, program, devicetree, size, start, error);
    free(devicetree);
    if (ok)
        return engine;
    if (!engine)
        fclose(log);
    bulk_engine_free(engine);
    bulk_fail(error, "%s: %s", path, error->message);
    return NULL;
}

const char *bulk_replay_ending(const struct bulk_engine *engine)
{
    return ((const struct replay *)engine)->ending;
}

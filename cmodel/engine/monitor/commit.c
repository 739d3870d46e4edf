// What the monitor does with each committed record: it has it checked, counts it, and follows the
// little state that the watchdog and the host need.
#include "commit.h"
#include "../isa/encoding.h"
#include "footprints.h"

#include <inttypes.h>

enum {
    UART_DATA = BULK_UART_BASE,
    UART_INTERRUPT = BULK_UART_BASE + 2,
    UART_NO_INTERRUPT = 0x01,
    UART_STATUS = BULK_UART_BASE + 5,
    UART_IDLE_MASK = 0x61, // a byte to read, and the two bits of an empty transmitter
    UART_IDLE = 0x60,
    POLLS_FOR_INPUT = 4, // a program that only prints reads an idle status once or twice
};

static uint64_t replace_half(uint64_t whole, uint32_t address, uint32_t half)
{
    return address & 4 ? (uint64_t)half << 32 | (uint32_t)whole : whole >> 32 << 32 | half;
}

static void follow_device(struct bulk_monitor *monitor, struct bulk_monitored_hart *hart,
                          const struct bulk_record *record)
{
    uint32_t address = record->address;
    uint32_t timer = (address - (BULK_CLINT_BASE + BULK_CLINT_MTIMECMP)) / 8;
    monitor->last_effect = monitor->cycle;
    if (address == UART_DATA) {
        hart->idle_uart_polls = 0;
    } else if (!record->writes) {
        hart->idle_uart_polls +=
            (address == UART_STATUS && (record->value & UART_IDLE_MASK) == UART_IDLE) ||
            (address == UART_INTERRUPT && record->value & UART_NO_INTERRUPT);
    } else if (timer < monitor->machine->harts) {
        uint64_t *mtimecmp = &monitor->harts[timer].mtimecmp;
        *mtimecmp = replace_half(*mtimecmp, address, record->data);
    } else if ((address & ~4u) == BULK_CLINT_BASE + BULK_CLINT_MTIME) {
        uint64_t mtime = monitor->cycle + monitor->mtime_offset;
        monitor->mtime_offset = replace_half(mtime, address, record->data) - monitor->cycle;
    }
}

bool bulk_monitor_wants_input(struct bulk_monitor *monitor)
{
    for (unsigned i = 0; i < monitor->machine->harts; i++) {
        if (monitor->harts[i].idle_uart_polls >= POLLS_FOR_INPUT) {
            monitor->harts[i].idle_uart_polls = 0;
            return true;
        }
    }
    return false;
}

static void follow_access(struct bulk_monitor *monitor, struct bulk_monitored_hart *hart,
                          const struct bulk_record *record)
{
    bool is_atomic = OPCODE(record->instruction) == OPCODE_AMO;
    monitor->counters.atomics += is_atomic;
    if (!is_atomic && bulk_record_retires(record))
        ++*(record->writes ? &monitor->counters.stores : &monitor->counters.loads);
    if (record->address < BULK_RAM_BASE) {
        follow_device(monitor, hart, record);
        return;
    }
    if (!record->writes)
        return;
    // A failed attempt on a spin lock writes what was there already.
    if (!record->rd || record->value != record->data || FUNCT5(record->instruction) == FUNCT5_SC)
        monitor->last_effect = monitor->cycle;
    uint32_t tohost = monitor->program ? monitor->program->tohost : 0;
    if (record->address - tohost < 8) {
        monitor->tohost_cycle = monitor->tohost_halves ? monitor->tohost_cycle : monitor->cycle;
        monitor->tohost_halves |= 1 << (record->address - tohost) / 4;
    }
}

static void count_region(struct bulk_monitor *monitor, const struct bulk_record *first,
                         const struct bulk_record *last)
{
    uint32_t count = last - first + 1;
    struct bulk_footprint footprint = bulk_footprints_measure(monitor->footprints, first, count);
    monitor->counters.regions_committed++;
    for (const struct bulk_record *record = first; record <= last; record++)
        monitor->counters.region_instructions += bulk_record_retires(record);
    monitor->counters.region_read_lines += footprint.read_lines;
    monitor->counters.region_write_lines += footprint.written_lines;
}

// `region` is where the outermost region began, which is always in the same chunk.
static void follow_instruction(struct bulk_monitor *monitor, struct bulk_monitored_hart *hart,
                               const struct bulk_record *record, const struct bulk_record **region)
{
    uint32_t insn = record->instruction;
    switch (OPCODE(insn)) {
    case OPCODE_MISC_MEM:
        monitor->counters.fences += FUNCT3(insn) == 0 && insn != BULK_INSN_PAUSE;
        break;
    case OPCODE_SYSTEM:
        // A loop of wfi and mret depends on no state that the watchdog does not see.
        if (insn != INSN_WFI && insn != INSN_MRET)
            monitor->last_effect = monitor->cycle;
        break;
    case BULK_OPCODE_BEGIN_ATOMIC:
        if (hart->region_depth++ == 0)
            *region = record;
        break;
    case BULK_OPCODE_CHUNK:
        if ((FUNCT3(insn) == BULK_FUNCT3_END_ATOMIC ||
             FUNCT3(insn) == BULK_FUNCT3_END_ATOMIC_CUT) &&
            hart->region_depth) {
            if (--hart->region_depth == 0)
                count_region(monitor, *region, record);
        }
        break;
    }
}

static void follow_float_result(struct bulk_monitored_hart *hart, const struct bulk_record *record)
{
    uint64_t *f = &hart->f[RD(record->instruction)];
    if (bulk_record_is_second_half(record))
        *f |= (uint64_t)record->value << 32;
    else
        *f = (record->size ? 0 : (uint64_t)record->data << 32) | record->value;
}

static void count_detour(struct bulk_monitor *monitor, const struct bulk_record *record)
{
    if (record->kind == BULK_RECORD_SAFE_VERSION)
        monitor->counters.safe_version_runs++;
    else if (record->data & BULK_INTERRUPT)
        monitor->counters.interrupts++;
    else
        monitor->counters.traps++;
}

static bool check(struct bulk_monitor *monitor, unsigned id, const struct bulk_record *record)
{
    struct bulk_error *why = &monitor->failure;
    if (bulk_checker_step(monitor->checker, id, record, why)) {
        monitor->counters.replayed_instructions += bulk_record_retires(record);
        return true;
    }
    bulk_monitor_fail(
        monitor,
        "replay check: hart %u at pc %s: %s\n"
        "  the hart retired `%s` in cycle %" PRIu64 "%s%s",
        id, bulk_program_place(monitor->program, record->pc).text, why->message,
        bulk_record_text(record).text, record->cycle, record->size ? "\n  the address is " : "",
        record->size ? bulk_program_place(monitor->program, record->address).text : "");
    return false;
}

static uint32_t follow(struct bulk_monitor *monitor, unsigned id, const struct bulk_chunk *chunk,
                       bool checks)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    const struct bulk_record *region = chunk->records;
    uint32_t instructions = 0, done = 0;
    for (; done < chunk->count && !monitor->failed; done++) {
        const struct bulk_record *record = &chunk->records[done];
        NOTIFY(monitor, before, id, record);
        if (checks && !check(monitor, id, record))
            break;
        hart->x[record->rd] = record->rd ? record->value : 0;
        if (monitor->machine->fpu && record->kind == BULK_RECORD_INSTRUCTION &&
            bulk_writes_float_register(record->instruction))
            follow_float_result(hart, record);
        instructions += bulk_record_retires(record);
        if (record->size)
            follow_access(monitor, hart, record);
        else if (bulk_record_retires(record))
            follow_instruction(monitor, hart, record, &region);
        else
            count_detour(monitor, record);
        if (monitor->probe_cycle && record->pc == hart->probe.pc)
            hart->probe.repeats |= !memcmp(hart->probe.x, hart->x, sizeof hart->x) &&
                                   !memcmp(hart->probe.f, hart->f, sizeof hart->f);
        NOTIFY(monitor, after, id, record);
    }
    if (done)
        hart->last = chunk->records[done - 1];
    if (hart->region_depth)
        bulk_monitor_fail(monitor, "hart %u committed only a part of the atomic region at pc %s",
                          id, bulk_program_place(monitor->program, region->pc).text);
    hart->last_commit = monitor->cycle;
    monitor->counters.instructions += instructions;
    return instructions;
}

// Under `rc` later accesses pass a queued load, and the checker has to see each as it performs.
// Everybody else sees whole records in program order, so those wait in the backlog.
uint32_t bulk_monitor_apply(struct bulk_monitor *monitor, unsigned id,
                            const struct bulk_chunk *chunk)
{
    struct bulk_monitored_hart *hart = &monitor->harts[id];
    if (monitor->machine->ordering != BULK_ORDERING_RC ||
        !(hart->queued_loads | hart->backlog.count))
        return follow(monitor, id, chunk, monitor->checker);

    struct bulk_chunk part = hart->backlog.count ? (struct bulk_chunk){0} : performed_part(chunk);
    uint32_t instructions = follow(monitor, id, &part, monitor->checker);
    for (uint32_t i = part.count; i < chunk->count && !monitor->failed; i++) {
        if (monitor->checker)
            check(monitor, id, &chunk->records[i]);
        hart->queued_loads -= append_record(&hart->backlog, &chunk->records[i])->queued;
    }
    return instructions;
}

void bulk_monitor_complete_backlog(struct bulk_monitor *monitor, unsigned id, uint32_t value)
{
    struct bulk_chunk *backlog = &monitor->harts[id].backlog;
    struct bulk_record *load = backlog->records;
    struct bulk_error why;
    load->value = value;
    load->queued = false;
    if (monitor->checker && !bulk_checker_arrive(monitor->checker, id, value, &why))
        bulk_monitor_fail(monitor,
                          "replay check: hart %u at pc %s: %s\n"
                          "  the hart queued `%s` in cycle %" PRIu64 "\n  the address is %s",
                          id, bulk_program_place(monitor->program, load->pc).text, why.message,
                          bulk_record_text(load).text, load->cycle,
                          bulk_program_place(monitor->program, load->address).text);
    struct bulk_chunk part = performed_part(backlog);
    follow(monitor, id, &part, false);
    remove_records(backlog, part.count);
}

// The replay checker under every ordering. relaxed.c adds the write buffers of `rc`.
#include "relaxed.h"

#include <bulk/system.h>

#include <stdlib.h>

void bulk_checker_init(struct bulk_checker *checker, const struct bulk_machine *machine)
{
    *checker = (struct bulk_checker){.machine = machine};
    checker->harts = bulk_allocate(machine->harts, sizeof *checker->harts);
    bulk_memory_init(&checker->memory, machine->memory_size);
    bulk_memory_init(&checker->write_epochs, machine->memory_size / BULK_LINE_BYTES * 4);
}

void bulk_checker_free(struct bulk_checker *checker)
{
    free(checker->harts);
    bulk_memory_free(&checker->memory);
    bulk_memory_free(&checker->write_epochs);
}

void bulk_checker_start(struct bulk_checker *checker, const struct bulk_memory *memory,
                        uint32_t entry, uint32_t devicetree)
{
    bulk_memory_copy(&checker->memory, memory);
    bulk_memory_clear(&checker->write_epochs);
    checker->code_epoch = 1;
    for (unsigned i = 0; i < checker->machine->harts; i++) {
        checker->harts[i] = (struct bulk_checked_hart){.code_epoch = checker->code_epoch};
        bulk_hart_start(&checker->harts[i].state, checker->machine, i, entry, devicetree);
    }
}

bool bulk_is_device(uint32_t address)
{
    return address - BULK_FINISHER_BASE < BULK_FINISHER_SIZE ||
           address - BULK_CLINT_BASE < BULK_CLINT_SIZE || address - BULK_UART_BASE < BULK_UART_SIZE;
}

static uint32_t line_of(uint32_t address)
{
    return address & -BULK_LINE_BYTES;
}

static uint32_t epoch_address(uint32_t address)
{
    return BULK_RAM_BASE + (address - BULK_RAM_BASE) / BULK_LINE_BYTES * 4;
}

void bulk_checker_write(struct bulk_checker *checker, const struct bulk_checked_hart *writer,
                        uint32_t address, unsigned size, uint32_t value)
{
    bulk_memory_store(&checker->memory, address, size, value);
    bulk_memory_store(&checker->write_epochs, epoch_address(address), 4, checker->code_epoch);
    for (unsigned i = 0; i < checker->machine->harts; i++)
        if (checker->harts[i].reserved_line == line_of(address) && &checker->harts[i] != writer)
            checker->harts[i].reserved_line = 0;
}

void bulk_checker_host_write(struct bulk_checker *checker, uint32_t address, const void *bytes,
                             uint32_t size)
{
    for (uint32_t i = 0; i < size; i++)
        bulk_checker_write(checker, NULL, address + i, 1, ((const uint8_t *)bytes)[i]);
}

static bool differ(struct bulk_error *error, const char *what, uint32_t seen, uint32_t expected)
{
    return bulk_fail(error, "%s is 0x%08x, but the replay gives 0x%08x", what, seen, expected);
}

// A hart may run the old contents of a line until its next fence.i.
static bool may_be_stale(const struct bulk_checker *checker, const struct bulk_checked_hart *hart)
{
    uint32_t epoch = bulk_memory_load(&checker->write_epochs, epoch_address(hart->state.pc), 4);
    return epoch >= hart->code_epoch;
}

static bool plan(const struct bulk_checker *checker, const struct bulk_checked_hart *hart,
                 const struct bulk_record *record, struct bulk_step *step, struct bulk_error *error)
{
    const struct bulk_hart *state = &hart->state;
    if (record->kind == BULK_RECORD_TRAP && record->data & BULK_INTERRUPT) {
        bulk_hart_plan_trap(state, record->data, 0, step);
        return bulk_hart_interrupt(state, 1u << (record->data & 31)) == record->data ||
               bulk_fail(error, "it took an interrupt that is not enabled");
    }
    if (!bulk_memory_holds(&checker->memory, state->pc)) {
        bulk_hart_plan_trap(state, BULK_TRAP_FETCH_FAULT, state->pc, step);
        return true;
    }
    uint32_t instruction = bulk_memory_load(&checker->memory, state->pc, 4);
    if (instruction != record->instruction && record->kind != BULK_RECORD_SAFE_VERSION) {
        if (may_be_stale(checker, hart))
            instruction = record->instruction;
        else if (record->kind != BULK_RECORD_TRAP)
            return differ(error, "the instruction", record->instruction, instruction);
    }
    bulk_hart_plan(state, instruction, step);
    return true;
}

static void access_device(const struct bulk_checker *checker, const struct bulk_record *record,
                          struct bulk_step *step)
{
    bool may_answer = (bulk_is_device(step->address) || checker->has_external_devices) &&
                      (step->kind == BULK_STEP_LOAD || step->kind == BULK_STEP_STORE);
    if (!may_answer || record->kind == BULK_RECORD_TRAP)
        bulk_step_fault(step);
    else if (step->kind == BULK_STEP_LOAD)
        bulk_step_complete(step, record->value);
}

static bool access_ram(struct bulk_checker *checker, struct bulk_checked_hart *hart,
                       const struct bulk_record *record, struct bulk_step *step,
                       struct bulk_error *error)
{
    bool relaxed = checker->machine->ordering == BULK_ORDERING_RC;
    if (record->queued) {
        bulk_step_complete(step, record->value); // bulk_checker_arrive() puts it right
        return relaxed
                   ? bulk_relaxed_queue(checker, hart, step, error)
                   : bulk_fail(error, "the load took its place in the order before it performed");
    }
    if (hart->pending_count && !bulk_relaxed_follows_loads(hart, step, error))
        return false;
    if (relaxed && step->kind == BULK_STEP_STORE)
        return bulk_relaxed_store(checker, hart, step, error);

    if (step->kind == BULK_STEP_SC) {
        if (record->writes && hart->reserved_line != line_of(step->address))
            return bulk_fail(error, "sc.w succeeded without a reservation, or after another "
                                    "hart's write to its line");
        hart->reserved_line = 0;
        bulk_step_complete(step, !record->writes);
    } else if (step->kind != BULK_STEP_STORE) {
        uint32_t value = bulk_memory_load(&checker->memory, step->address, step->size);
        if (relaxed && step->kind != BULK_STEP_AMO)
            value = bulk_relaxed_forward(hart, step, value, record->value);
        bulk_step_complete(step, value);
        if (step->kind == BULK_STEP_LR)
            hart->reserved_line = line_of(step->address);
    }
    if (relaxed && !bulk_relaxed_may_access(checker, hart, step, error))
        return false;
    if (step->writes)
        bulk_checker_write(checker, hart, step->address, step->size, step->data);
    return true;
}

static bool execute(struct bulk_checker *checker, struct bulk_checked_hart *hart,
                    const struct bulk_record *record, struct bulk_step *step,
                    struct bulk_error *error)
{
    if (bulk_step_is_access(step)) {
        if (bulk_memory_holds(&checker->memory, step->address))
            return access_ram(checker, hart, record, step, error);
        access_device(checker, record, step);
    } else if (step->kind == BULK_STEP_OUTSIDE) {
        bulk_step_complete(step, record->value);
    } else if (step->kind == BULK_STEP_FENCE_I) {
        hart->code_epoch = ++checker->code_epoch;
    } else if (step->kind == BULK_STEP_FENCE) {
        bulk_relaxed_fence(checker, hart, step->instruction);
    }
    return true;
}

// The two records that are not an instruction's usual meaning.
static bool take_detour(const struct bulk_record *record, struct bulk_step *step,
                        struct bulk_error *error)
{
    if (record->kind == BULK_RECORD_SAFE_VERSION) {
        step->next_pc = step->address;
        return step->kind == BULK_STEP_BEGIN_ATOMIC ||
               bulk_fail(error, "it went to a Safe Version, but is not at a beginAtomic");
    }
    if (step->kind != BULK_STEP_TRAP || step->cause != BULK_TRAP_BREAKPOINT)
        return bulk_fail(error, "it made a semihosting call, but is not at an ebreak");
    *step = (struct bulk_step){.next_pc = step->pc + 4, .rd = BULK_REG_A0, .value = record->value};
    return true;
}

static bool compare_floating(const struct bulk_record *record, const struct bulk_step *step,
                             struct bulk_error *error)
{
    bool writes_register = bulk_writes_float_register(step->instruction);
    if (writes_register && record->value != step->value)
        return differ(error, step->size ? "the loaded word" : "the result's low half",
                      record->value, step->value);
    if (step->size)
        return true;
    if (writes_register && record->data != step->data)
        return differ(error, "the result's high half", record->data, step->data);
    return record->address == step->address ||
           differ(error, "the set of exception flags", record->address, step->address);
}

static bool compare(const struct bulk_record *record, const struct bulk_step *step,
                    struct bulk_error *error)
{
    struct bulk_record expected = bulk_record_of(step);
    bool is_trap = record->kind == BULK_RECORD_TRAP;
    if (is_trap != (step->kind == BULK_STEP_TRAP) || record->rd != step->rd ||
        record->size != step->size || record->writes != expected.writes ||
        (is_trap && record->data != step->cause))
        return bulk_fail(error, "the replay gives `%s`", bulk_record_text(&expected).text);
    if ((is_trap || step->size) && record->address != step->address)
        return differ(error, is_trap ? "mtval" : "the address", record->address, step->address);
    if (step->rd && record->value != step->value)
        return differ(error, bulk_register_name(step->rd), record->value, step->value);
    if (step->is_floating && !is_trap && !compare_floating(record, step, error))
        return false;
    if (record->writes && record->data != step->data)
        return differ(error, "the stored value", record->data, step->data);
    return true;
}

bool bulk_checker_step(struct bulk_checker *checker, unsigned id, const struct bulk_record *record,
                       struct bulk_error *error)
{
    struct bulk_checked_hart *hart = &checker->harts[id];
    if (record->pc != hart->state.pc)
        return differ(error, "the pc", record->pc, hart->state.pc);
    struct bulk_step step = {0};
    if (!plan(checker, hart, record, &step, error))
        return false;
    bool is_detour =
        record->kind == BULK_RECORD_HOST_CALL || record->kind == BULK_RECORD_SAFE_VERSION;
    if (!(is_detour ? take_detour(record, &step, error)
                    : execute(checker, hart, record, &step, error)) ||
        !compare(record, &step, error))
        return false;
    bulk_hart_retire(&hart->state, &step);
    return true;
}

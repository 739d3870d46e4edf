// Writes the log, from the committed records of any engine.
#include "../../engine/isa/encoding.h"
#include "log.h"

#include <bulk/replay.h>

#include <stdlib.h>

static enum entry_kind classify(const struct bulk_record *record)
{
    static const struct bulk_hart any_hart;
    uint32_t insn = record->instruction, unused;
    switch (record->kind) {
    case BULK_RECORD_HOST_CALL:
        return ENTRY_VALUE;
    case BULK_RECORD_SAFE_VERSION:
        return ENTRY_DETOUR;
    case BULK_RECORD_TRAP:
        if (record->data & BULK_INTERRUPT)
            return ENTRY_INTERRUPT;
        return record->data == BULK_TRAP_LOAD_FAULT || record->data == BULK_TRAP_STORE_FAULT
                   ? ENTRY_DETOUR
                   : ENTRY_ORDINARY;
    }
    if (OPCODE(insn) == OPCODE_AMO && FUNCT5(insn) == FUNCT5_SC)
        return record->writes ? ENTRY_ORDINARY : ENTRY_DETOUR;
    bool reads_device = record->size && !record->writes && record->address < BULK_RAM_BASE;
    bool reads_counter = OPCODE(insn) == OPCODE_SYSTEM && FUNCT3(insn) & 3 &&
                         !bulk_hart_read_csr(&any_hart, CSR(insn), &unused);
    return reads_device || reads_counter ? ENTRY_VALUE : ENTRY_ORDINARY;
}

static void note_record(struct bulk_observer *self, unsigned hart, const struct bulk_record *record)
{
    struct bulk_recorder *recorder = (struct bulk_recorder *)self;
    if (hart != recorder->hart)
        bulk_log_switch(recorder, hart);
    enum entry_kind kind = classify(record);
    if (kind == ENTRY_ORDINARY)
        recorder->unwritten++;
    else
        bulk_log_entry(recorder, kind);
    if (kind == ENTRY_VALUE)
        bulk_log_number(recorder, bulk_record_result(record));
    if (kind == ENTRY_INTERRUPT)
        bulk_log_number(recorder, record->data & ~BULK_INTERRUPT);
    recorder->hash = hash_record(recorder->hash, hart, record);
    if (++recorder->steps % STEPS_PER_CHECK == 0) {
        bulk_log_entry(recorder, ENTRY_CHECK);
        bulk_log_number(recorder, recorder->hash);
    }
}

static void note_host_write(struct bulk_observer *self, uint32_t address, const void *bytes,
                            uint32_t size)
{
    struct bulk_recorder *recorder = (struct bulk_recorder *)self;
    bulk_log_entry(recorder, ENTRY_HOST_WRITE);
    bulk_log_number(recorder, address);
    bulk_log_number(recorder, size);
    fwrite(bytes, 1, size, recorder->to);
}

void bulk_recorder_init(struct bulk_recorder *recorder, unsigned harts, FILE *to)
{
    *recorder = (struct bulk_recorder){
        {.after = note_record, .host_write = note_host_write}, .to = to, .harts = harts};
}

bool bulk_recorder_open(struct bulk_recorder *recorder, const struct bulk_machine *machine,
                        const struct bulk_program *program, const struct bulk_boot *boot, FILE *to,
                        struct bulk_error *error)
{
    size_t size;
    if (machine->ordering == BULK_ORDERING_RC)
        return bulk_fail(error, "a run under rc has no single order to record; "
                                "give --ordering bulk or --ordering sc");
    void *devicetree = bulk_program_devicetree(program, machine, boot, &size, error);
    if (!devicetree)
        return false;
    bulk_recorder_init(recorder, machine->harts, to);
    bulk_log_header(recorder, SOURCE_SIMULATOR, program, devicetree, size);
    free(devicetree);
    return true;
}

bool bulk_recorder_start(struct bulk_recorder *recorder, struct bulk_engine *engine,
                         const struct bulk_program *program, const struct bulk_boot *boot, FILE *to,
                         struct bulk_error *error)
{
    if (!bulk_recorder_open(recorder, &engine->machine, program, boot, to, error))
        return false;
    bulk_monitor_observe(&engine->monitor, &recorder->observer);
    return true;
}

void bulk_recorder_end(struct bulk_recorder *recorder, bool exited, int status)
{
    bulk_log_entry(recorder, ENTRY_END);
    bulk_log_number(recorder, recorder->hash);
    bulk_log_number(recorder, exited ? status + 1 : 0);
}

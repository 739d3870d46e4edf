#include "encoding.h"

#include <bulk/record.h>

#include <stdio.h>

// A load shows the word that it read, and a single shows without its box.
static void describe_float_result(const struct bulk_record *record, char *text, size_t room)
{
    const char *name = bulk_float_register_name(RD(record->instruction));
    if (bulk_has_halves(record->instruction))
        snprintf(text, room, "  %s.%s=0x%08x", name,
                 bulk_record_is_first_half(record) ? "low" : "high", record->value);
    else if (record->size || FORMAT(record->instruction) == BULK_FP_SINGLE)
        snprintf(text, room, "  %s=0x%08x", name, record->value);
    else
        snprintf(text, room, "  %s=0x%08x%08x", name, record->data, record->value);
}

struct bulk_record_text bulk_record_text(const struct bulk_record *record)
{
    struct bulk_record_text line;
    char code[BULK_DISASSEMBLY_BYTES], result[32] = "", access[32] = "";
    if (record->kind == BULK_RECORD_TRAP) {
        snprintf(line.text, sizeof line.text, "trap: %s, mtval=0x%08x",
                 bulk_cause_name(record->data), record->address);
        return line;
    }
    if (record->kind == BULK_RECORD_SAFE_VERSION)
        return (struct bulk_record_text){"beginAtomic: to the Safe Version"};

    bulk_disassemble(record->pc, record->instruction, code);
    if (record->rd)
        snprintf(result, sizeof result, "  %s=0x%08x", bulk_register_name(record->rd),
                 record->value);
    else if (bulk_writes_float_register(record->instruction))
        describe_float_result(record, result, sizeof result);
    if (bulk_record_computes_float(record) && record->address)
        snprintf(access, sizeof access, "  fflags|=0x%02x", record->address);
    else if (record->writes)
        snprintf(access, sizeof access, "  [0x%08x]=0x%0*x", record->address,
                 2 * (record->size & 7), record->data);
    else if (record->size)
        snprintf(access, sizeof access, "  [0x%08x]", record->address);
    snprintf(line.text, sizeof line.text, "%s%s%s",
             record->kind == BULK_RECORD_HOST_CALL ? "semihosting call" : code, result, access);
    return line;
}

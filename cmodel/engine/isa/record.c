#include <bulk/record.h>

#include <stdio.h>

struct bulk_record_text bulk_record_text(const struct bulk_record *record)
{
    struct bulk_record_text line;
    char code[BULK_DISASSEMBLY_BYTES], result[24] = "", access[32] = "";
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
    if (record->writes)
        snprintf(access, sizeof access, "  [0x%08x]=0x%0*x", record->address,
                 2 * (record->size & 7), record->data);
    else if (record->size)
        snprintf(access, sizeof access, "  [0x%08x]", record->address);
    snprintf(line.text, sizeof line.text, "%s%s%s",
             record->kind == BULK_RECORD_HOST_CALL ? "semihosting call" : code, result, access);
    return line;
}

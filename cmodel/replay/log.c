// Writes the parts of a log.
#include "log.h"

void bulk_log_number(struct bulk_recorder *recorder, uint64_t number)
{
    for (; number >> 7; number >>= 7)
        fputc((uint8_t)number | 0x80, recorder->to);
    fputc((int)number, recorder->to);
}

void bulk_log_header(struct bulk_recorder *recorder, unsigned version,
                     const struct bulk_program *program, const void *devicetree, size_t size)
{
    fputs(LOG_MAGIC, recorder->to);
    bulk_log_number(recorder, version);
    bulk_log_number(recorder, program->hash);
    bulk_log_number(recorder, size);
    fwrite(devicetree, 1, size, recorder->to);
}

void bulk_log_entry(struct bulk_recorder *recorder, enum entry_kind kind)
{
    bulk_log_number(recorder, recorder->unwritten << KIND_BITS | kind);
    recorder->unwritten = 0;
}

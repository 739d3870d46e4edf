// Writes the parts of a log.
#include "log.h"

void bulk_log_number(struct bulk_recorder *recorder, uint64_t number)
{
    for (; number >> 7; number >>= 7)
        fputc((uint8_t)number | 0x80, recorder->to);
    fputc((int)number, recorder->to);
}

void bulk_log_header(struct bulk_recorder *recorder, enum log_source source,
                     const struct bulk_program *program, const void *devicetree, size_t size)
{
    fputs(LOG_MAGIC, recorder->to);
    bulk_log_number(recorder, LOG_VERSION);
    bulk_log_number(recorder, source);
    bulk_log_number(recorder, program->hash);
    bulk_log_number(recorder, size);
    fwrite(devicetree, 1, size, recorder->to);
}

void bulk_log_entry(struct bulk_recorder *recorder, enum entry_kind kind)
{
    bulk_log_number(recorder, (recorder->unwritten << KIND_BITS | kind) * 2);
    recorder->unwritten = 0;
}

void bulk_log_switch(struct bulk_recorder *recorder, unsigned hart)
{
    bulk_log_number(recorder, (recorder->unwritten * recorder->harts + hart) * 2 + 1);
    recorder->unwritten = 0;
    recorder->hart = hart;
}

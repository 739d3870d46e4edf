// The CSRs that change with time, and so are no part of the interpreter's hart: mip and the
// counters. bulk_csr.v has them in the RTL.
#include "core.h"

#include <bulk/system.h>

enum {
    COUNTER_CYCLE,
    COUNTER_TIME,
    COUNTER_INSTRET,
    COUNTER_FIRST_EVENT,
    COUNTERS = 32
};

static uint64_t whole_counter(const struct core *core, unsigned index)
{
    switch (index) {
    case COUNTER_CYCLE:
        return core->devices->clock + core->counters.cycle_offset;
    case COUNTER_TIME:
        return core->devices->time;
    case COUNTER_INSTRET:
        return core->hart.minstret;
    default:
        index -= COUNTER_FIRST_EVENT;
        return index < BULK_COUNT(core->counters.events) ? core->counters.events[index] : 0;
    }
}

uint32_t bulk_counters_read(const struct core *core, uint32_t number)
{
    if (number == BULK_STD_MIP)
        return core->mip;
    return whole_counter(core, number % COUNTERS) >> (number & BULK_COUNTER_HIGH ? 32 : 0);
}

// The interpreter writes minstret, and the events cannot be written. The half of mcycle that is not
// written counts this cycle as usual.
void bulk_counters_write(struct core *core, uint32_t number, uint32_t value)
{
    if ((number & ~BULK_COUNTER_HIGH) != BULK_STD_MCYCLE)
        return;
    unsigned shift = number & BULK_COUNTER_HIGH ? 32 : 0;
    uint64_t next = whole_counter(core, COUNTER_CYCLE) + 1;
    core->counters.cycle_offset += ((uint64_t)value - (uint32_t)(next >> shift)) << shift;
}

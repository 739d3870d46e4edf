// Breakpoints, watchpoints, steps and crashes: whether a step is a reason to stop.
#include "session.h"

bool bulk_gdb_change_point(struct bulk_gdb *gdb, bool inserts, struct point point)
{
    for (unsigned i = 0; i < gdb->point_count; i++)
        if (!memcmp(&gdb->points[i], &point, sizeof point))
            gdb->points[i] = gdb->points[--gdb->point_count];
    if (!inserts)
        return true;
    if (point.type > POINT_ACCESS || gdb->point_count == MAX_POINTS)
        return false;
    gdb->points[gdb->point_count++] = point;
    return true;
}

static bool is_breakpoint(const struct point *point)
{
    return point->type == POINT_BREAK || point->type == POINT_HARDWARE_BREAK;
}

bool bulk_gdb_breaks_at(const struct bulk_gdb *gdb, uint32_t pc)
{
    for (unsigned i = 0; i < gdb->point_count; i++)
        if (gdb->points[i].address == pc && is_breakpoint(&gdb->points[i]))
            return true;
    return false;
}

// An interrupt takes the place of the instruction, which the thread comes back to. An fld or an
// fsd stops before its first half only.
struct stop bulk_gdb_breakpoint(const struct bulk_gdb *gdb, const struct bulk_record *record)
{
    bool is_interrupt = record->kind == BULK_RECORD_TRAP && record->data & BULK_INTERRUPT;
    bool hits =
        !is_interrupt && !bulk_record_is_second_half(record) && bulk_gdb_breaks_at(gdb, record->pc);
    return (struct stop){.signal = hits ? SIGNAL_TRAP : SIGNAL_NONE};
}

// The first watched byte of a range, or 0.
static uint32_t first_watched(const struct point *point, uint32_t address, uint32_t size)
{
    bool overlaps = size && address < (uint64_t)point->address + point->size &&
                    point->address < (uint64_t)address + size;
    return !overlaps ? 0 : point->address > address ? point->address : address;
}

struct stop bulk_gdb_watchpoint(const struct bulk_gdb *gdb, const struct replay_step *step)
{
    static const char *const names[] = {
        [POINT_WRITE] = "watch", [POINT_READ] = "rwatch", [POINT_ACCESS] = "awatch"};
    const struct bulk_record *record = &step->record;
    bool reads = !record->writes || record->rd;
    for (unsigned i = 0; i < gdb->point_count; i++) {
        const struct point *point = &gdb->points[i];
        if (is_breakpoint(point))
            continue;
        uint32_t hit = 0;
        if (point->type == POINT_WRITE ? record->writes : point->type == POINT_ACCESS || reads)
            hit = first_watched(point, record->address, record->size);
        if (!hit && point->type != POINT_READ)
            hit = first_watched(point, step->host_first, step->host_end - step->host_first);
        if (hit) {
            struct stop stop = {.signal = SIGNAL_TRAP};
            snprintf(stop.cause, sizeof stop.cause, "%s:%x;", names[point->type], hit);
            return stop;
        }
    }
    return (struct stop){.signal = SIGNAL_NONE};
}

// The firmware ends the program on any exception but a misaligned load or store, which it emulates.
// Other programs may handle them all.
struct stop bulk_gdb_crash(const struct bulk_gdb *gdb, const struct bulk_record *record)
{
    if (record->kind != BULK_RECORD_TRAP || !gdb->target.has_pthreads)
        return (struct stop){.signal = SIGNAL_NONE};
    switch (record->data) {
    case BULK_TRAP_FETCH_FAULT:
    case BULK_TRAP_LOAD_FAULT:
    case BULK_TRAP_STORE_FAULT:
    case BULK_CAUSE_STACK_OVERFLOW:
        return (struct stop){.signal = SIGNAL_SEGMENTATION};
    case BULK_TRAP_FETCH_MISALIGNED:
        return (struct stop){.signal = SIGNAL_BUS};
    case BULK_TRAP_ILLEGAL:
        return (struct stop){.signal = SIGNAL_ILLEGAL};
    case BULK_TRAP_BREAKPOINT:
        return (struct stop){.signal = SIGNAL_TRAP};
    case BULK_TRAP_USER_ECALL:
    case BULK_TRAP_ECALL:
        return (struct stop){.signal = SIGNAL_SYSTEM_CALL};
    default:
        return (struct stop){.signal = SIGNAL_NONE};
    }
}

// gdb also steps by resuming one thread, with a breakpoint on its next instruction. That must stop
// on arrival, or other threads would take steps that nothing watches.
bool bulk_gdb_has_stepped(const struct bulk_gdb *gdb, unsigned hart, uint32_t tp)
{
    if (gdb->target.harts[hart]->second_half)
        return false;
    return thread_takes(&gdb->motion.stepping, hart, tp) ||
           (thread_takes(&gdb->motion.only, hart, tp) &&
            bulk_gdb_breaks_at(gdb, gdb->target.harts[hart]->pc));
}

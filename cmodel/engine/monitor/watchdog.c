// Tells a run that can never end from one that is only slow.
//
// The machine is stuck if no hart retires anything, or one commits nothing, for far longer than
// the slowest chunk could take. The program is stuck if no timer is set and every hart either
// sleeps or has come back to the same registers while memory stayed as it was.
#include <bulk/monitor.h>

#include <inttypes.h>

enum {
    SETTLE_CYCLES = 2000,   // for an interrupt to wake a hart
    QUIET_CYCLES = 100000,  // without an effect, before the search for loops begins
    LONGEST_REGION = 16384, // instructions
};

#define NEVER UINT64_MAX

// Software switches a timer off by setting it centuries ahead.
static uint64_t cycles_to_timer(const struct bulk_monitor *monitor)
{
    uint64_t now = monitor->cycle + monitor->mtime_offset, soonest = NEVER;
    for (unsigned i = 0; i < monitor->machine->harts; i++) {
        uint64_t due = monitor->harts[i].mtimecmp;
        uint64_t wait = due > now ? due - now : 0;
        bool is_set = due > now ? wait < UINT64_C(1) << 56 : due && now - due < SETTLE_CYCLES;
        if (is_set && wait < soonest)
            soonest = wait;
    }
    return soonest;
}

static bool sleeps_soundly(const struct bulk_monitor *monitor,
                           const struct bulk_monitored_hart *hart)
{
    return hart->waiting[BULK_WAIT_SLEEP] &&
           monitor->cycle - hart->waiting_since[BULK_WAIT_SLEEP] > SETTLE_CYCLES;
}

static bool all_sleep(const struct bulk_monitor *monitor)
{
    for (unsigned i = 0; i < monitor->machine->harts; i++)
        if (!sleeps_soundly(monitor, &monitor->harts[i]))
            return false;
    return true;
}

uint64_t bulk_monitor_idle_cycles(const struct bulk_monitor *monitor)
{
    uint64_t wait = all_sleep(monitor) ? cycles_to_timer(monitor) : 0;
    return wait == NEVER || wait < SETTLE_CYCLES ? 0 : wait - SETTLE_CYCLES;
}

// Starts the search afresh whenever the quiet time has doubled, to find loops of any length.
static bool all_loop(struct bulk_monitor *monitor)
{
    uint64_t quiet = monitor->cycle - monitor->last_effect;
    if (quiet < QUIET_CYCLES || monitor->probe_cycle < monitor->last_effect + QUIET_CYCLES)
        monitor->probe_cycle = 0;
    if (quiet < QUIET_CYCLES)
        return false;
    bool restart = !monitor->probe_cycle || monitor->cycle - monitor->probe_cycle > quiet / 2;
    bool all = true;
    for (unsigned i = 0; i < monitor->machine->harts; i++) {
        struct bulk_monitored_hart *hart = &monitor->harts[i];
        if (restart) {
            hart->probe.pc = hart->last.pc;
            hart->probe.repeats = false;
            memcpy(hart->probe.x, hart->x, sizeof hart->x);
            memcpy(hart->probe.f, hart->f, sizeof hart->f);
        }
        all &= hart->probe.repeats || sleeps_soundly(monitor, hart);
    }
    if (restart)
        monitor->probe_cycle = monitor->cycle;
    return all;
}

// A bound on one instruction: a miss that queues behind those of every other hart.
static uint64_t slowest_instruction(const struct bulk_machine *machine)
{
    return 40 + machine->memory_latency + 4 * machine->jitter + 4 * machine->harts;
}

// The time that the host has spent in memory, for a long read or write, is not the machine's fault.
static uint64_t cycles_since(const struct bulk_monitor *monitor, uint64_t cycle)
{
    return monitor->cycle - (cycle > monitor->last_host_access ? cycle : monitor->last_host_access);
}

static const char *find_stuck_machine(const struct bulk_monitor *monitor)
{
    const struct bulk_machine *machine = monitor->machine;
    uint64_t longest = machine->chunk_size > LONGEST_REGION ? machine->chunk_size : LONGEST_REGION;
    uint64_t last_retire = 0;
    bool awake = false;
    for (unsigned i = 0; i < machine->harts; i++) {
        const struct bulk_monitored_hart *hart = &monitor->harts[i];
        last_retire = hart->last_retire > last_retire ? hart->last_retire : last_retire;
        if (hart->waiting[BULK_WAIT_SLEEP])
            continue;
        awake = true;
        if (cycles_since(monitor, hart->last_commit) > longest * slowest_instruction(machine))
            return "a hart keeps running but commits nothing";
    }
    uint64_t limit = 200 * slowest_instruction(machine) + machine->directory_entries;
    return awake && cycles_since(monitor, last_retire) > limit ? "the harts have stopped retiring"
                                                               : NULL;
}

static const char *find_stuck_program(struct bulk_monitor *monitor)
{
    if (cycles_to_timer(monitor) != NEVER || monitor->tohost_halves) {
        monitor->last_effect = monitor->cycle;
        return NULL;
    }
    if (all_sleep(monitor))
        return "every hart waits in wfi, and no timer is set";
    if (!monitor->allows_spinning && all_loop(monitor))
        return "every hart is asleep or in a loop that nothing can end";
    return NULL;
}

bool bulk_monitor_watch(struct bulk_monitor *monitor, struct bulk_error *error)
{
    const char *cause = find_stuck_machine(monitor);
    if (!cause)
        cause = find_stuck_program(monitor);
    if (!cause)
        return true;
    bulk_fail(error, "deadlock in cycle %" PRIu64 ": %s", monitor->cycle, cause);
    return bulk_monitor_locate_harts(monitor, error);
}

static void locate(const struct bulk_monitor *monitor, unsigned id, struct bulk_error *error)
{
    const struct bulk_monitored_hart *hart = &monitor->harts[id];
    const struct bulk_program *program = monitor->program;
    bulk_fail(error, "%s\n  hart %u: %s %s", error->message, id,
              hart->waiting[BULK_WAIT_SLEEP] ? "asleep after pc" : "at pc",
              bulk_program_place(program, hart->last.pc).text);
    if (hart->waiting[BULK_WAIT_SLEEP])
        return;
    if (hart->last.kind == BULK_RECORD_TRAP)
        bulk_fail(error, "%s, %s", error->message, bulk_record_text(&hart->last).text);
    if (monitor->cycle - hart->last_commit < 10 * (uint64_t)monitor->machine->chunk_size + 1000)
        return;
    const struct bulk_record *newest = NULL;
    for (unsigned i = 0; i <= hart->closed; i++)
        if (hart->chunks[i].count)
            newest = &hart->chunks[i].records[hart->chunks[i].count - 1];
    bulk_fail(error,
              "%s; last commit in cycle %" PRIu64 ", last retirement in %" PRIu64
              ", %u closed chunks%s%s",
              error->message, hart->last_commit, hart->last_retire, hart->closed,
              newest ? ", has run on to " : "",
              newest ? bulk_program_place(program, newest->pc).text : "");
}

bool bulk_monitor_locate_harts(const struct bulk_monitor *monitor, struct bulk_error *error)
{
    for (unsigned i = 0; i < monitor->machine->harts; i++)
        locate(monitor, i, error);
    return false;
}

// Reports of traps and deadlocks, by thread. The program may have damaged the heap or
// hold any lock, so nothing here needs either.
#include "kernel/console.h"
#include "kernel/symbols.h"
#include "thread/thread.h"

#include <string.h>

#define EXIT_DEADLOCK 124

// The statuses that a shell on Linux gives for the matching signals.
#define EXIT_ILLEGAL    132
#define EXIT_BREAKPOINT 133
#define EXIT_MISALIGNED 135
#define EXIT_FAULT      139

extern const struct bulk_symbols __bulk_symbols;

static const struct cause {
    uint8_t code, status;
    const char *name;
    const char *value; // what mtval holds
} causes[] = {
    {0, EXIT_MISALIGNED, "misaligned jump", "address"},
    {1, EXIT_FAULT, "instruction access fault", "address"},
    {2, EXIT_ILLEGAL, "illegal instruction", "instruction"},
    {3, EXIT_BREAKPOINT, "breakpoint", NULL},
    {4, EXIT_MISALIGNED, "misaligned load", "address"},
    {5, EXIT_FAULT, "load access fault", "address"},
    {6, EXIT_MISALIGNED, "misaligned store", "address"},
    {7, EXIT_FAULT, "store access fault", "address"},
    {11, EXIT_ILLEGAL, "environment call", NULL},
    {BULK_CAUSE_STACK_OVERFLOW, EXIT_FAULT, "stack overflow", "refused sp"},
    {0, EXIT_ILLEGAL, "unknown exception", "mtval"},
};

static void say_word(const char *label, uintptr_t word)
{
    static const char column[] = "            ";
    bulk_say("  %s%s%p", label, &column[strlen(label)], (void *)word);
}

static void say_code_address(const char *label, uintptr_t address)
{
    say_word(label, address);
    for (uint32_t i = 0; i < __bulk_symbols.count; i++) {
        const struct bulk_symbol *symbol = &__bulk_symbols.entries[i];
        if (address - symbol->address < symbol->size) {
            bulk_say(" in %s+0x%x", (const char *)&__bulk_symbols + symbol->name,
                     address - symbol->address);
            break;
        }
    }
    bulk_say("\n");
}

static void say_thread(const struct bulk_thread *thread)
{
    bulk_say(*thread->name ? "thread %u (%s)" : "thread %u", thread->number, thread->name);
}

// NULL during boot, in the idle loop, or if the program has overwritten tp.
static const struct bulk_thread *trapped_thread(void)
{
    uintptr_t tp = (uintptr_t)__builtin_thread_pointer();
    FOR_EACH_THREAD(thread)
    if (load_relaxed(&thread->owner) != OWNER_NONE && thread->strand.context.tp == tp)
        return thread;
    return NULL;
}

static void say_where(void)
{
    const struct bulk_thread *thread = trapped_thread();
    if (thread) {
        bulk_say(" in ");
        say_thread(thread);
    }
    bulk_say(" on hart %u\n", csr_read(mhartid));
}

static void say_stack_advice(void)
{
    const struct bulk_thread *thread = trapped_thread();
    if (thread)
        bulk_say(
            "  The stack has %u bytes. See pthread_attr_setstacksize(), or give the machine more "
            "RAM.\n",
            thread->memory.stack_bytes);
}

void bulk_report_trap(uintptr_t ra, uintptr_t sp)
{
    uint32_t code = csr_read(mcause), pc = csr_read(mepc), value = csr_read(mtval);
    const struct cause *cause = causes, *unknown = &causes[sizeof causes / sizeof *causes - 1];
    while (cause < unknown && cause->code != code)
        cause++;

    bulk_begin_last_words();
    bulk_say("trap: %s (cause %u)", cause->name, code);
    say_where();
    say_code_address("pc", pc);
    say_code_address("ra", ra);
    say_word("sp", sp);
    bulk_say("\n");
    if (cause->value) {
        say_word(cause->value, value);
        bulk_say("\n");
    }
    if (code == BULK_CAUSE_STACK_OVERFLOW)
        say_stack_advice();
    if (code == CAUSE_MISALIGNED_LOAD || code == CAUSE_MISALIGNED_STORE)
        bulk_say("  Only plain loads and stores in RAM are emulated. An atomic must be aligned.\n");
    bulk_halt(cause->status);
}

void __bulk_shared_stack_overflow(void)
{
    bulk_begin_last_words();
    bulk_say("trap: stack overflow (shared stack)");
    say_where();
    // The call does not return, so it may be the last instruction of its function.
    say_code_address("pc", (uintptr_t)__builtin_return_address(0) - 4);
    say_stack_advice();
    bulk_halt(EXIT_FAULT);
}

void bulk_report_deadlock(void)
{
    bulk_begin_last_words();
    bulk_say("deadlock: every thread is blocked, with no timeout\n");
    FOR_EACH_THREAD(thread)
    {
        if (thread->strand.state != STRAND_BLOCKED || thread->is_service)
            continue;
        bulk_say("  ");
        say_thread(thread);
        bulk_say(", last on hart %u, waits ", bulk_strand_hart(&thread->strand));
        const struct bulk_thread *other = load_acquire(&bulk_newest_thread);
        while (other && thread->strand.awaited != &other->ended)
            other = other->older;
        if (other)
            bulk_say("to join thread %u\n", other->number);
        else if (thread->strand.awaited == &thread->signalled)
            bulk_say("on a condition variable\n");
        else if (thread->strand.awaited == &thread->pending_signals)
            bulk_say("for a signal\n");
        else
            bulk_say("on the object at %p\n", (const void *)thread->strand.awaited);
    }
    bulk_halt(EXIT_DEADLOCK);
}

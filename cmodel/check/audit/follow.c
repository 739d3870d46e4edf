// The audit's entry points, and the way from a retired instruction to what it means.
//
// A probe names the site that the program has reached. The loads and stores that follow it belong
// to that site if they touch the bytes that the probe showed. Any others in the program's code are
// the back end's own, such as spills and jump tables.
#include "../../engine/isa/encoding.h"
#include "claims.h"
#include "frames.h"
#include "library.h"
#include "memory.h"
#include "races.h"
#include "threads.h"

#include <bulk/system.h>

#include <stdlib.h>

enum {
    REG_RA = 1,
    REG_TP = 4,
    INSN_RET = 0x00008067,
};

static void on_overlap(void *context, const struct bulk_overlap *overlap)
{
    struct bulk_audit *audit = context;
    if (audit->verdict.detects_races && !overlap->is_ordered)
        bulk_races_report(audit, overlap);
    if (audit->verdict.checks_claims)
        bulk_claims_check_overlap(audit, overlap);
}

bool bulk_audit_open(const struct bulk_program *program, const struct bulk_machine *machine,
                     struct bulk_audit **result, struct bulk_error *error)
{
    struct bulk_audit *audit = bulk_allocate(1, sizeof *audit);
    *result = NULL;
    bool ok = bulk_tables_read(&audit->tables, program, error);
    if (!ok || !audit->tables.storage ||
        !(ok = bulk_hooks_find(&audit->hooks, program, &audit->tables, error))) {
        bulk_audit_free(audit);
        return ok;
    }
    const struct bulk_symbol *tls_size = bulk_program_find(program, "__bulk_tls_size");
    audit->program = program;
    audit->tls_size = tls_size ? tls_size->address : 0;
    audit->has_private_stacks = bulk_program_find(program, "__bulk_private_stacks") != NULL;
    audit->hart_count = machine->harts;
    audit->harts = bulk_allocate(machine->harts, sizeof *audit->harts);
    audit->globals.paths = audit->blocks.paths = audit->areas.paths = &audit->paths;
    audit->clocks = (struct bulk_clocks){.paths = &audit->paths,
                                         .has_stale_reads = machine->ordering == BULK_ORDERING_RC};
    audit->shadow = (struct bulk_shadow){&audit->paths, on_overlap, .context = audit};
    bulk_shadow_init(&audit->shadow, machine->memory_size);
    bulk_memory_add_globals(audit);
    bulk_audit_start(audit, NULL);
    *result = audit;
    return true;
}

void bulk_audit_start(struct bulk_audit *audit, FILE *reports)
{
    bulk_races_reset(audit);
    bulk_blocks_reset(&audit->blocks);
    bulk_blocks_reset(&audit->areas);
    if (audit->has_lent_block)
        bulk_memory_add_globals(audit);
    audit->has_lent_block = false;
    bulk_shadow_reset(&audit->shadow);
    bulk_threads_reset(audit);
    bulk_clocks_free(&audit->clocks);
    bulk_paths_free(&audit->paths);
    free(audit->false_claim);
    audit->false_claim = NULL;
    audit->reports = reports;
    audit->verdict = (struct bulk_audit_verdict){
        .checks_claims = audit->tables.flags & BULK_CLAIMS_AUDIT,
        .detects_races = audit->tables.flags & BULK_CLAIMS_RACES,
    };
}

void bulk_audit_free(struct bulk_audit *audit)
{
    if (!audit)
        return;
    if (audit->harts)
        bulk_audit_start(audit, NULL);
    bulk_blocks_reset(&audit->globals);
    bulk_shadow_free(&audit->shadow);
    bulk_hooks_free(&audit->hooks);
    free(audit->tables.storage);
    free(audit->harts);
    free(audit);
}

const struct bulk_audit_verdict *bulk_audit_verdict(const struct bulk_audit *audit)
{
    return &audit->verdict;
}

static void follow_probe(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                         uint32_t index, uint32_t instruction, const uint32_t x[32])
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    const struct bulk_site *site = &audit->tables.sites[index];
    frame->site = index;
    bool has_size = OPCODE(instruction) == OPCODE_OP;
    uint32_t size = has_size ? x[RS2(instruction)] : 0;
    frame->address = x[RS1(instruction)] + (has_size ? 0 : immediate_i(instruction));
    frame->is_checked = false;
    if (site->flags & BULK_SITE_UNREACHABLE)
        bulk_claims_refute_unreachable(audit, thread);
    if (site->kind == BULK_SITE_BIRTH)
        bulk_memory_add_variable(audit, thread, site->object, frame->address, size);
    else if (site->kind == BULK_SITE_RANGE && size)
        bulk_memory_site_access(audit, thread, frame->address, size,
                                site->flags & BULK_SITE_WRITES ? BULK_SHADOW_WRITES : 0);
    else if (site->kind == BULK_SITE_FENCE)
        bulk_clock_fence(frame->clock, site->flags & BULK_SITE_ACQUIRES,
                         site->flags & BULK_SITE_RELEASES);
}

static void follow_hook(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                        const struct bulk_hook *hook, uint32_t instruction, const uint32_t x[32])
{
    if (hook->kind == BULK_HOOK_MARK) {
        uint32_t values[BULK_MARK_VALUES];
        for (unsigned i = 0; i < BULK_MARK_VALUES; i++)
            values[i] = x[hook->registers[i]];
        bulk_thread_mark(audit, thread, hook->index, values);
    } else if (!thread) {
        return;
    } else if (hook->kind == BULK_HOOK_FUNCTION) {
        bulk_frame_enter_program(audit, thread, hook->index);
    } else if (hook->kind == BULK_HOOK_LIBRARY) {
        bulk_library_enter(audit, thread, hook->index, &x[BULK_REG_A0]);
    } else if (bulk_top_frame(thread)->in_program) {
        follow_probe(audit, thread, hook->index, instruction, x);
    }
}

// One instruction's access.
struct access {
    uint32_t address, size;
    bool reads, writes;
    bool is_atomic; // an AMO, lr.w or sc.w
    uint32_t value; // that it read, or else wrote
};

// `order` holds the flags of a site.
static void follow_atomic(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                          struct access access, unsigned order)
{
    const struct bulk_followed_frame *frame = bulk_top_frame(thread);
    struct bulk_sync *variable = bulk_shadow_sync(&audit->shadow, frame->address);
    unsigned flags = BULK_SHADOW_ATOMIC | (access.writes ? BULK_SHADOW_WRITES : 0);
    // The compiler may not move an atomic access on the strength of what that very access acquires.
    bool is_freed = audit->tables.sites[frame->site].proof;
    if (is_freed)
        bulk_memory_site_access(audit, thread, access.address, access.size, flags);
    if (variable && access.reads)
        bulk_clock_load(frame->clock, variable,
                        order & (access.writes ? BULK_SITE_ACQUIRES : BULK_SITE_READ_ACQUIRES));
    if (!is_freed)
        bulk_memory_site_access(audit, thread, access.address, access.size, flags);
    if (variable && access.writes)
        bulk_clock_store(&audit->clocks, frame->clock, variable, order & BULK_SITE_RELEASES,
                         access.reads);
}

static void follow_site_access(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                               const struct bulk_site *site, struct access access)
{
    // An atomic update of a byte works on its whole word.
    uint64_t start = bulk_top_frame(thread)->address, end = start + site->size;
    if (access.address > start)
        start = access.address;
    if ((uint64_t)access.address + access.size < end)
        end = (uint64_t)access.address + access.size;
    if (start >= end || !(site->flags & (access.writes ? BULK_SITE_WRITES : BULK_SITE_READS)))
        return;
    access.address = start;
    access.size = end - start;

    // The program's own atomic regions, from <bulk/chunk.h>, are atomic and ordered.
    if (thread->region_depth)
        follow_atomic(audit, thread, access,
                      BULK_SITE_ACQUIRES | BULK_SITE_READ_ACQUIRES | BULK_SITE_RELEASES);
    else if (site->flags & BULK_SITE_ATOMIC)
        follow_atomic(audit, thread, access, site->flags);
    else
        bulk_memory_site_access(audit, thread, access.address, access.size,
                                access.writes ? BULK_SHADOW_WRITES : 0);
}

// The bytes of a word that belong to a string, the zero that ends it included.
static uint32_t text_bytes(struct access access)
{
    uint32_t size = 1;
    while (size < access.size && access.value >> 8 * (size - 1) & UINT8_MAX)
        size++;
    return size;
}

// strcpy reads a string's last word again by bytes, and one or two ahead of its test for the zero.
static bool reads_past_text(struct bulk_followed_frame *frame, struct access access)
{
    enum {
        WORD_MASK = ~3
    };
    if (frame->text_end && access.address >= frame->text_end &&
        (access.address & WORD_MASK) == ((frame->text_end - 1) & WORD_MASK))
        return true;
    uint32_t size = text_bytes(access);
    if (!(access.value >> 8 * (size - 1) & UINT8_MAX))
        frame->text_end = access.address + size;
    return false;
}

static void follow_access(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                          struct access access)
{
    struct bulk_followed_frame *frame = bulk_top_frame(thread);
    const struct bulk_site *site = &audit->tables.sites[frame->site];
    unsigned flags =
        (access.writes ? BULK_SHADOW_WRITES : 0) | (access.is_atomic ? BULK_SHADOW_ATOMIC : 0);
    if (frame->is_quiet) {
        if (access.writes)
            bulk_library_store(thread, access.address, access.value);
    } else if (site->kind == BULK_SITE_ACCESS) {
        follow_site_access(audit, thread, site, access);
    } else if (!frame->in_program) {
        if (frame->scans_text && !access.writes && reads_past_text(frame, access))
            return;
        uint32_t size = frame->scans_text && !access.writes ? text_bytes(access) : access.size;
        // A thread's record may lie in a block that the program has freed.
        const struct bulk_block *block =
            access.is_atomic ? bulk_memory_block(audit, access.address) : NULL;
        if (!block || block->kind != BULK_BLOCK_FREED)
            bulk_memory_library_access(audit, thread, access.address, size, flags);
    } else if (site->kind == BULK_SITE_ASSEMBLY && audit->verdict.checks_claims) {
        // It may be a lock or an atomic variable by another name, so it races with no other.
        bulk_memory_library_access(audit, thread, access.address, access.size,
                                   flags | BULK_SHADOW_ATOMIC);
    }
}

static struct access access_of(const struct bulk_record *record)
{
    bool is_atomic = OPCODE(record->instruction) == OPCODE_AMO;
    return (struct access){
        .address = record->address,
        .size = record->size,
        .reads = is_atomic || !record->writes,
        .writes = record->writes,
        .is_atomic = is_atomic,
        .value = record->writes ? record->data : record->value,
    };
}

// The firmware completes a misaligned access in its trap handler, so the trap stands for it.
static void follow_trap(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                        const struct bulk_record *record, uint32_t sp)
{
    bool writes = record->data == BULK_TRAP_STORE_MISALIGNED;
    if (writes || record->data == BULK_TRAP_LOAD_MISALIGNED)
        follow_access(audit, thread,
                      (struct access){record->address, 1u << (FUNCT3(record->instruction) & 3),
                                      !writes, writes, .value = UINT32_MAX});
    bulk_frame_push(audit, thread, sp, true);
    bulk_top_frame(thread)->is_interrupted |= (record->data & BULK_INTERRUPT) != 0;
}

static void follow_control(struct bulk_audit *audit, struct bulk_followed_thread *thread,
                           uint32_t instruction, const uint32_t x[32])
{
    switch (OPCODE(instruction)) {
    case OPCODE_JAL:
    case OPCODE_JALR:
        if (RD(instruction) == REG_RA)
            bulk_frame_push(audit, thread, x[BULK_REG_SP], false);
        else if (instruction == INSN_RET)
            bulk_frame_return(audit, thread, x[BULK_REG_SP], x[BULK_REG_A0]);
        break;
    case OPCODE_SYSTEM:
        if (instruction == INSN_MRET)
            bulk_frame_end_trap(audit, thread);
        break;
    case BULK_OPCODE_BEGIN_ATOMIC:
        thread->region_depth++;
        break;
    case BULK_OPCODE_CHUNK:
        if (thread->region_depth && (FUNCT3(instruction) == BULK_FUNCT3_END_ATOMIC ||
                                     FUNCT3(instruction) == BULK_FUNCT3_END_ATOMIC_CUT))
            thread->region_depth--;
        break;
    default:
        break;
    }
}

bool bulk_audit_step(struct bulk_audit *audit, unsigned hart, const struct bulk_record *record,
                     const uint32_t x[32])
{
    struct bulk_followed_hart *running = &audit->harts[hart];
    if (running->tp != x[REG_TP])
        *running = (struct bulk_followed_hart){x[REG_TP], bulk_thread_with_tp(audit, x[REG_TP])};
    struct bulk_followed_thread *thread = running->thread;

    // An instruction that an interrupt holds up meets its hooks when it does run. One that raises
    // an exception never runs. An fld or an fsd meets them once.
    bool is_interrupt = record->kind == BULK_RECORD_TRAP && record->data & BULK_INTERRUPT;
    if (!is_interrupt && !bulk_record_is_second_half(record))
        for (uint32_t hook = bulk_hooks_at(&audit->hooks, record->pc); hook;
             hook = audit->hooks.all[hook].next)
            follow_hook(audit, thread, &audit->hooks.all[hook], record->instruction, x);
    if (!thread || record->kind == BULK_RECORD_SAFE_VERSION)
        return !audit->false_claim;

    if (record->kind == BULK_RECORD_TRAP)
        follow_trap(audit, thread, record, x[BULK_REG_SP]);
    else if (record->size)
        follow_access(audit, thread, access_of(record));
    else
        follow_control(audit, thread, record->instruction, x);
    return !audit->false_claim;
}

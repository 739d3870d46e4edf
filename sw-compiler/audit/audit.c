// The analyses have run as for an ordinary build, on the same IR. Their answers become claims, and
// nothing is done on the strength of them but to place fences and to move locals.
#include "audit/audit.h"

#include "analysis/assembly.h"
#include "analysis/races.h"
#include "audit/probes.h"
#include "audit/tables.h"
#include "transform/order.h"
#include "transform/regions.h"

struct recorder {
    const struct program *program;
    struct tables tables;
    bool has_claims;
    struct map disjoint; // a value_list for each instruction that has partners
    struct map site_of;  // the site's index, for each of those instructions
    value_list paired;   // those instructions, in their sites' order
};

// The claims.

static const struct step *step_of(const struct recorder *recorder, LLVMValueRef instruction)
{
    const struct races *races = recorder->program->races;
    return recorder->has_claims && races ? code_step(races->code, instruction) : NULL;
}

static void add_use(struct recorder *recorder, struct bulk_site *site, struct access access)
{
    if (!recorder->has_claims)
        return;
    struct tables *tables = &recorder->tables;
    if (!site->uses.count++)
        site->uses.first = tables->uses.count;
    // To the analyses, the first word of a mutex or the like stands for all of it.
    PUSH(tables->uses, (struct bulk_use){access.synchronizes ? BULK_UNBOUNDED : access.size,
                                         access.writes, tables_places(tables, access.pointer)});
}

static void add_uses(struct recorder *recorder, struct bulk_site *site, LLVMValueRef instruction)
{
    access_list accesses = {0};
    accesses_of(instruction, &accesses);
    FOR_EACH (access, accesses)
        add_use(recorder, site, access);
    if (site->kind == BULK_SITE_ACCESS)
        site->size = accesses.items[0].size;
    free(accesses.items);
}

static void add_targets(struct recorder *recorder, struct bulk_site *site, LLVMValueRef call)
{
    const struct points_to *points_to = recorder->program->points_to;
    const struct call_targets *targets = points_to_targets(points_to, call);
    if (!recorder->has_claims)
        return;
    if (targets->unknown)
        add_use(recorder, site, ACCESS_TO_ANY_EXTERNAL);
    else if (!ir_callee(call) && !ir_is_asm(call))
        site->flags |= BULK_SITE_ONLY_TARGETS;
    if (points_to_object(points_to, call))
        site->object = tables_object(&recorder->tables, call);
    index_list functions = {0};
    FOR_EACH (function, targets->functions)
        PUSH(functions, tables_object(&recorder->tables, function));
    site->targets = tables_indices(&recorder->tables, functions);
    free(functions.items);
}

// Completes the site with what the race analysis says of `instruction`, and returns its index.
static uint32_t add_site(struct recorder *recorder, struct bulk_site site, LLVMValueRef instruction)
{
    struct tables *tables = &recorder->tables;
    const struct races *races = recorder->program->races;
    const struct step *step = step_of(recorder, instruction);
    site.location = tables_location(tables, instruction);
    if (step && races_is_unreachable(races, step))
        site.flags |= BULK_SITE_UNREACHABLE;
    if (step && site.uses.count && races_can_free(races, instruction))
        site.proof = tables_text(tables, races_proof(races, step));
    if (map_get(&recorder->disjoint, instruction)) {
        uint32_t *index = NEW(uint32_t);
        *index = tables->sites.count;
        // A copy has two sites. Regions ask only about its write, which is the second.
        if (!map_get(&recorder->site_of, instruction))
            PUSH(recorder->paired, instruction);
        map_put(&recorder->site_of, instruction, index);
    }
    PUSH(tables->sites, site);
    return tables->sites.count - 1;
}

static void add_partner(struct recorder *recorder, LLVMValueRef instruction, LLVMValueRef partner)
{
    value_list *partners = map_get(&recorder->disjoint, instruction);
    if (!partners)
        map_put(&recorder->disjoint, instruction, partners = NEW(value_list));
    PUSH(*partners, partner);
}

static void on_disjoint(void *recorder, LLVMValueRef a, LLVMValueRef b)
{
    add_partner(recorder, a, b);
    add_partner(recorder, b, a);
}

static void add_disjoint_sites(struct recorder *recorder)
{
    FOR_EACH (instruction, recorder->paired) {
        value_list *partners = map_get(&recorder->disjoint, instruction);
        index_list sites = {0};
        FOR_EACH (partner, *partners) {
            const uint32_t *site = map_get(&recorder->site_of, partner);
            if (site)
                PUSH(sites, *site);
        }
        const uint32_t *own = map_get(&recorder->site_of, instruction);
        recorder->tables.sites.items[*own].disjoint = tables_indices(&recorder->tables, sites);
        free(sites.items);
        free(partners->items);
    }
}

// The sites.

static uint32_t order_flags(LLVMAtomicOrdering order)
{
    switch (order) {
    case LLVMAtomicOrderingNotAtomic:
        return 0;
    case LLVMAtomicOrderingUnordered:
    case LLVMAtomicOrderingMonotonic:
        return BULK_SITE_ATOMIC;
    case LLVMAtomicOrderingAcquire:
        return BULK_SITE_ATOMIC | BULK_SITE_ACQUIRES | BULK_SITE_READ_ACQUIRES;
    case LLVMAtomicOrderingRelease:
        return BULK_SITE_ATOMIC | BULK_SITE_RELEASES;
    default:
        return BULK_SITE_ATOMIC | BULK_SITE_ACQUIRES | BULK_SITE_READ_ACQUIRES | BULK_SITE_RELEASES;
    }
}

static uint32_t access_flags(LLVMValueRef access)
{
    uint32_t flags = (LLVMIsAStoreInst(access) ? 0 : BULK_SITE_READS) |
                     (LLVMIsALoadInst(access) ? 0 : BULK_SITE_WRITES);
    if (!LLVMIsAAtomicCmpXchgInst(access))
        return flags | order_flags(LLVMGetOrdering(access));
    return flags | (order_flags(LLVMGetCmpXchgSuccessOrdering(access)) & ~BULK_SITE_READ_ACQUIRES) |
           (order_flags(LLVMGetCmpXchgFailureOrdering(access)) & BULK_SITE_READ_ACQUIRES);
}

static void add_access(struct recorder *recorder, LLVMValueRef access)
{
    struct bulk_site site = {BULK_SITE_ACCESS, .flags = access_flags(access)};
    add_uses(recorder, &site, access);
    probe_address(access, add_site(recorder, site, access), ir_address_of(access));
    set_volatile(access, true);
}

// The back end may make a copy or a fill in place or by a call, so its probes give the whole range.
static void add_ranges(struct recorder *recorder, LLVMValueRef call)
{
    LLVMValueRef size = LLVMGetOperand(call, 2);
    for (int operand = LLVMIsAMemSetInst(call) ? 0 : 1; operand >= 0; operand--) {
        LLVMValueRef pointer = LLVMGetOperand(call, operand);
        bool writes = operand == 0;
        struct bulk_site site = {BULK_SITE_RANGE,
                                 .flags = writes ? BULK_SITE_WRITES : BULK_SITE_READS};
        if (LLVMIsNull(pointer))
            continue;
        add_use(recorder, &site, (struct access){pointer, 1, !writes, writes, false});
        probe_range(call, add_site(recorder, site, call), pointer, size);
    }
}

static void add_call(struct recorder *recorder, LLVMValueRef call)
{
    LLVMValueRef callee = ir_callee(call);
    struct bulk_site site = {.kind = ir_is_asm(call) ? BULK_SITE_ASSEMBLY : BULK_SITE_CALL};
    if (callee)
        site.callee = tables_text(&recorder->tables, ir_name(callee));
    add_uses(recorder, &site, call);
    add_targets(recorder, &site, call);
    uint32_t index = add_site(recorder, site, call);
    // What follows assembly may have no probe, as the read of a constant table has none.
    if (site.kind == BULK_SITE_ASSEMBLY)
        probe_assembly(call, index, add_site(recorder, (struct bulk_site){BULK_SITE_NONE}, call));
    else
        probe_plain(call, index);
    // LLVM would turn printf into puts, or memcmp into loads that no probe names.
    if (callee)
        ir_add_call_attribute(call, "nobuiltin");
}

static void add_birth(struct recorder *recorder, LLVMValueRef after, LLVMValueRef variable,
                      LLVMValueRef address)
{
    struct tables *tables = &recorder->tables;
    LLVMValueRef position = LLVMGetNextInstruction(after);
    bool is_local = LLVMIsAAllocaInst(variable);
    LLVMTypeRef type = is_local ? LLVMGetAllocatedType(variable) : LLVMGlobalGetValueType(variable);
    LLVMValueRef size = ir_int32(LLVMTypeIsSized(type) ? ir_size_of(type) : 0);
    if (is_local) {
        LLVMBuilderRef builder = ir_before(position);
        LLVMValueRef count =
            LLVMBuildIntCast2(builder, LLVMGetOperand(variable, 0), LLVMInt32Type(), false, "");
        size = LLVMBuildMul(builder, count, size, "");
    }
    uint32_t object = tables_object(tables, variable);
    PUSH(tables->sites, (struct bulk_site){BULK_SITE_BIRTH, .object = object,
                                           .location = tables_location(tables, after)});
    probe_range(position, tables->sites.count - 1, address, size);
}

static bool has_lifetime(LLVMValueRef local)
{
    FOR_EACH_USE (use, local)
        if (ir_calls(LLVMGetUser(use), "llvm.lifetime.start"))
            return true;
    return false;
}

static bool reads_constant(LLVMValueRef instruction)
{
    LLVMValueRef global = LLVMIsAGlobalVariable(ir_base_of(ir_address_of(instruction)));
    return LLVMIsALoadInst(instruction) && global && LLVMIsGlobalConstant(global);
}

static void add_intrinsic(struct recorder *recorder, LLVMValueRef call)
{
    if (LLVMIsAMemIntrinsic(call)) {
        add_ranges(recorder, call);
    } else if (ir_calls(call, "llvm.lifetime.start")) {
        LLVMValueRef local = LLVMIsAAllocaInst(LLVMGetOperand(call, 1));
        if (local)
            add_birth(recorder, call, local, local);
    } else if (ir_calls(call, "llvm.threadlocal.address")) {
        LLVMValueRef variable = LLVMIsAGlobalVariable(LLVMGetOperand(call, 0));
        if (variable)
            add_birth(recorder, call, variable, call);
    }
}

static void add_instruction(struct recorder *recorder, LLVMValueRef instruction)
{
    LLVMValueRef callee = ir_callee(instruction);
    if (ir_address_of(instruction)) {
        if (!reads_constant(instruction))
            add_access(recorder, instruction);
    } else if (LLVMIsAAllocaInst(instruction)) {
        if (!has_lifetime(instruction))
            add_birth(recorder, instruction, instruction, instruction);
    } else if (LLVMIsAFenceInst(instruction)) {
        struct bulk_site site = {BULK_SITE_FENCE,
                                 .flags = order_flags(LLVMGetOrdering(instruction))};
        if (!LLVMIsAtomicSingleThread(instruction))
            probe_plain(instruction, add_site(recorder, site, instruction));
    } else if (callee && LLVMGetIntrinsicID(callee)) {
        add_intrinsic(recorder, instruction);
    } else if (ir_is_call(instruction) && !assembly_is_harmless(instruction)) {
        add_call(recorder, instruction);
    }
}

// The audit follows calls by their jumps and returns, so each must stay a call.
static void keep_calls(LLVMValueRef function)
{
    const LLVMAttributeIndex whole = LLVMAttributeFunctionIndex;
    LLVMRemoveEnumAttributeAtIndex(function, whole, ir_attribute_kind("alwaysinline"));
    ir_add_attribute(function, "noinline");
    LLVMAddTargetDependentFunctionAttr(function, "disable-tail-calls", "true");
    FOR_EACH_INSTRUCTION (instruction, function)
        if (ir_is_call(instruction))
            LLVMRemoveCallSiteEnumAttribute(instruction, whole, ir_attribute_kind("alwaysinline"));
}

static void add_function(struct recorder *recorder, LLVMValueRef function)
{
    value_list instructions = {0};
    FOR_EACH_INSTRUCTION (instruction, function)
        PUSH(instructions, instruction);
    tables_object(&recorder->tables, function);
    FOR_EACH (instruction, instructions)
        add_instruction(recorder, instruction);
    free(instructions.items);
    keep_calls(function);
}

void audit_instrument(struct program *program)
{
    const struct options *options = program->options;
    struct recorder recorder = {
        .program = program,
        .has_claims = options->audits && options_analysis(options) != ANALYSIS_NONE,
    };
    tables_start(&recorder.tables, program->points_to);
    if (recorder.has_claims && options_sc_mode(options) == SC_REGIONS)
        regions_list_disjoint(program, on_disjoint, &recorder);

    FOR_EACH_GLOBAL (global, program->module)
        if (!after_prefix(ir_name(global), "llvm.") &&
            !equal(LLVMGetSection(global) ? LLVMGetSection(global) : "", "llvm.metadata"))
            tables_object(&recorder.tables, global);
    FOR_EACH_FUNCTION (function, program->module)
        if (tables_covers_function(function))
            add_function(&recorder, function);
    add_disjoint_sites(&recorder);

    tables_emit(&recorder.tables, program->module,
                (options->audits ? BULK_CLAIMS_AUDIT : 0) |
                    (options->finds_races ? BULK_CLAIMS_RACES : 0) |
                    (recorder.has_claims ? BULK_CLAIMS_POINTS_TO : 0) |
                    (program->has_foreign_code ? BULK_CLAIMS_NATIVE : 0));
}

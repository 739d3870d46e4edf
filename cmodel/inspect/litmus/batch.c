// For each run, a hart brings the run's variables into its cache in a random state, and calls the
// thread's code, which sets the registers and waits for its start cycle. The threads meet by the
// clock alone: a barrier in memory would decide who goes first.
#include "batch.h"
#include "encode.h"
#include "timetable.h"

#include <bulk/hart.h>
#include <bulk/system.h>

#include <stdlib.h>

enum {
    DATA_BYTES = MAX_BATCH_RUNS * MAX_VARIABLES * BULK_LINE_BYTES,
    PADDING = BULK_LINE_BYTES - 4, // a word of each variable's line that tests leave alone
    FUNCT3_CSRRS = 2,
    FUNCT3_DIVU = 5,
    FUNCT3_BNE = 1,
};

#define NEVER_RESERVED (BULK_RAM_BASE + DATA_BYTES)
#define CODE_BASE      (NEVER_RESERVED + BULK_LINE_BYTES)

struct builder {
    const struct test *test;
    const struct bulk_machine *machine;
    struct batch *batch;
    struct bulk_memory *memory;
    uint64_t *random;
    uint32_t pc;
    unsigned base, start, scratch, link; // the current thread's spare registers
    struct timetable *timetables;        // for each run
};

static unsigned pick(struct builder *builder, unsigned choices)
{
    return bulk_random(builder->random) % choices;
}

uint32_t bulk_batch_variables(const struct test *test, unsigned run)
{
    return variable_address(BULK_RAM_BASE, (int)run * test->variable_count);
}

static void put(struct builder *builder, uint32_t address, uint32_t word)
{
    bulk_memory_write(builder->memory, address, &word, sizeof word);
}

static void emit_from(struct builder *builder, uint32_t word, unsigned line)
{
    struct batch *batch = builder->batch;
    if (batch->words % 1024 == 0)
        batch->lines = bulk_reallocate(batch->lines, batch->words + 1024, sizeof *batch->lines);
    batch->lines[batch->words++] = line;
    put(builder, builder->pc, word);
    builder->pc += 4;
}

static void emit(struct builder *builder, uint32_t word)
{
    emit_from(builder, word, 0);
}

static void emit_constant(struct builder *builder, unsigned rd, uint32_t value)
{
    uint32_t words[2];
    for (unsigned i = 0, count = encode_constant(words, rd, value); i < count; i++)
        emit(builder, words[i]);
}

static void emit_jump(struct builder *builder, uint32_t word, uint32_t target)
{
    emit(builder, encode_target(word, target - builder->pc));
}

static void choose_spares(struct builder *builder, const struct thread *thread)
{
    unsigned *spares[SPARE_REGISTERS] = {&builder->base, &builder->start, &builder->scratch,
                                         &builder->link};
    for (unsigned r = 31, found = 0; found < SPARE_REGISTERS; r--)
        if (!(thread->used >> r & 1))
            *spares[found++] = r;
}

// A register is set for each run if the code may change it or it holds an address, and else once.
static void emit_registers(struct builder *builder, const struct thread *thread, bool each_run)
{
    uint32_t written = written_registers(thread);
    for (unsigned r = 1; r < 32; r++) {
        int64_t value = thread->initial[r];
        if (!(thread->used >> r & 1) || each_run != (value >= POINTER || written >> r & 1))
            continue;
        if (value >= POINTER)
            emit(builder, encode_i(OPCODE_OP_IMM, 0, r, builder->base, value_to_word(value, 0)));
        else
            emit_constant(builder, r, value);
    }
}

// Waits for the cycle in the `start` register.
static void emit_wait(struct builder *builder)
{
    emit(builder, encode_i(OPCODE_SYSTEM, FUNCT3_CSRRS, builder->scratch, 0, BULK_STD_MCYCLE));
    emit_jump(builder, encode_r(OPCODE_BRANCH, FUNCT3_BLTU, 0, 0, builder->scratch, builder->start),
              builder->pc - 4);
}

// What a preemption could do before an access: hold the thread up, and drop its reservation.
static void emit_turn(struct builder *builder, const struct turn *turn)
{
    if (turn->cycle) {
        emit_constant(builder, builder->start, turn->cycle);
        emit_wait(builder);
    }
    for (unsigned i = 0; i < turn->divisions; i++)
        emit(builder, encode_r(OPCODE_OP, FUNCT3_DIVU, FUNCT7_MULTIPLY, builder->scratch,
                               builder->base, builder->start));
    if (turn->drops_reservation) {
        emit_constant(builder, builder->scratch, NEVER_RESERVED);
        emit(builder, encode_r(OPCODE_AMO, FUNCT3_WORD, FUNCT5_SC << 2, 0, builder->scratch, 0));
    }
}

// The address of a label is not known yet, so it gets room for any constant.
static void emit_instruction(struct builder *builder, const struct instruction *instruction)
{
    uint32_t word = instruction->word;
    if (instruction->loads_address && instruction->target == NONE)
        word = encode_i(OPCODE_OP_IMM, 0, RD(word), builder->base,
                        variable_address(0, instruction->variable));
    emit_from(builder, word, instruction->line);
    if (instruction->loads_address && instruction->target != NONE)
        emit_from(builder, INSN_NOP, instruction->line);
}

static void patch_target(struct builder *builder, const struct instruction *instruction,
                         uint32_t address, uint32_t target)
{
    uint32_t words[2] = {encode_target(instruction->word, target - address)};
    unsigned count =
        instruction->loads_address ? encode_constant(words, RD(instruction->word), target) : 1;
    for (unsigned i = 0; i < count; i++)
        put(builder, address + 4 * i, words[i]);
}

static uint32_t emit_thread(struct builder *builder, const struct thread *thread,
                            const struct turn *turns)
{
    uint32_t entry = builder->pc, before[MAX_INSTRUCTIONS + 1], at[MAX_INSTRUCTIONS];
    emit_registers(builder, thread, true);
    emit_wait(builder);
    for (unsigned i = 0; i < thread->length; i++) {
        before[i] = builder->pc;
        emit_turn(builder, &turns[i]);
        at[i] = builder->pc;
        emit_instruction(builder, &thread->code[i]);
    }
    before[thread->length] = builder->pc;
    emit(builder, encode_i(OPCODE_JALR, 0, 0, builder->link, 0));
    for (unsigned i = 0; i < thread->length; i++)
        if (thread->code[i].target != NONE)
            patch_target(builder, &thread->code[i], at[i], before[thread->code[i].target]);
    return entry;
}

// Each variable that the thread knows of is left uncached, read, or owned and dirty.
static void emit_cache_state(struct builder *builder, const struct thread *thread)
{
    for (unsigned r = 1; r < 32; r++) {
        if (thread->initial[r] < POINTER)
            continue;
        uint32_t offset = value_to_word(thread->initial[r], PADDING);
        unsigned choice = pick(builder, 4);
        if (choice == 0)
            emit(builder, encode_store(FUNCT3_WORD, builder->base, 0, offset));
        else if (choice != 1)
            emit(builder,
                 encode_i(OPCODE_LOAD, FUNCT3_WORD, builder->scratch, builder->base, offset));
    }
}

static uint32_t emit_hart(struct builder *builder, int id, uint32_t rest)
{
    const struct thread *thread = &builder->test->threads[id];
    const struct batch *batch = builder->batch;
    uint32_t code[MAX_BATCH_RUNS];
    choose_spares(builder, thread);
    for (unsigned run = 0; run < batch->runs; run++)
        code[run] = run == 0 || batch->pacing != PACING_FREE
                        ? emit_thread(builder, thread, builder->timetables[run].turns[id])
                        : code[0];
    uint32_t entry = builder->pc;
    emit_registers(builder, thread, false);
    for (unsigned run = 0; run < batch->runs; run++) {
        emit_constant(builder, builder->base, bulk_batch_variables(builder->test, run));
        if (batch->pacing == PACING_FREE)
            emit_cache_state(builder, thread);
        emit_constant(builder, builder->start, builder->timetables[run].starts[id]);
        emit_jump(builder, builder->link << 7 | OPCODE_JAL, code[run]);
    }
    emit(builder, INSN_FENCE);
    emit_constant(builder, builder->scratch, BULK_CLINT_BASE);
    emit(builder, encode_i(OPCODE_LOAD, FUNCT3_WORD, builder->scratch, builder->scratch, 0));
    emit_jump(builder, OPCODE_JAL, rest);
    return entry;
}

static void place_threads(struct builder *builder)
{
    unsigned harts[BULK_MAX_HARTS] = {0};
    for (unsigned i = 0; i < builder->machine->harts; i++) {
        unsigned other = pick(builder, i + 1);
        harts[i] = harts[other];
        harts[other] = i;
    }
    memcpy(builder->batch->harts, harts, sizeof builder->batch->harts);
}

bool bulk_batch_build(struct batch *batch, const struct test *test,
                      const struct bulk_machine *machine, uint64_t *random,
                      struct bulk_memory *memory)
{
    struct builder builder = {test, machine, batch, memory, random, .pc = CODE_BASE};
    bulk_memory_clear(memory);
    for (unsigned run = 0; run < batch->runs; run++) {
        uint32_t base = bulk_batch_variables(test, run);
        for (int i = 0; i < test->variable_count; i++)
            put(&builder, variable_address(base, i),
                value_to_word(test->variables[i].initial, base) &
                    bulk_size_mask(test->variables[i].size));
    }
    place_threads(&builder);
    builder.timetables = bulk_allocate(batch->runs, sizeof *builder.timetables);
    batch->cycles = bulk_timetables_plan(builder.timetables, batch, test, machine, random);

    uint32_t rest = builder.pc, entries[MAX_THREADS];
    emit(&builder, INSN_WFI);
    emit_jump(&builder, OPCODE_JAL, rest);
    for (int id = 0; id < test->thread_count; id++)
        entries[id] = emit_hart(&builder, id, rest);
    batch->entry = builder.pc;
    for (int id = 0; id < test->thread_count; id++) {
        emit_constant(&builder, BULK_REG_A1, batch->harts[id]);
        emit_jump(&builder, encode_r(OPCODE_BRANCH, FUNCT3_BNE, 0, 0, BULK_REG_A0, BULK_REG_A1),
                  builder.pc + 8);
        emit_jump(&builder, OPCODE_JAL, entries[id]);
    }
    emit_jump(&builder, OPCODE_JAL, rest);
    free(builder.timetables);
    // A jal reaches 1 MiB, which every machine has.
    return builder.pc - BULK_RAM_BASE <= 1 << 20;
}

unsigned bulk_batch_line(const struct batch *batch, uint32_t pc)
{
    uint32_t index = (pc - CODE_BASE) / 4;
    return index < batch->words ? batch->lines[index] : 0;
}

bool bulk_batch_waits(const struct batch *batch, uint32_t pc, uint32_t instruction)
{
    return OPCODE(instruction) == OPCODE_BRANCH && FUNCT3(instruction) == FUNCT3_BLTU &&
           !bulk_batch_line(batch, pc);
}

void bulk_batch_free(struct batch *batch)
{
    free(batch->lines);
}

// Usage: bench SIZE
//
// Runs the cases on the interpreter and, back to back, through the RTL's datapath. Each result and
// its flags must be the same on both, and on the host's FPU where that can judge. The digests are
// for comparison with those of sweep.c under QEMU.
#include "datapath.h"
#include "host.h"

#include <bulk/hart.h>
#include <bulk/system.h>

#include <inttypes.h>
#include <stdlib.h>

struct job {
    uint32_t instruction; // 0 for a bubble
    unsigned mode;
    struct registers before, expected;
    uint32_t integer; // from the memory stage
};

static void check(const struct job *job, const char *who, const struct registers *seen)
{
    const struct registers *before = &job->before, *expected = &job->expected;
    if (seen->f[0] == expected->f[0] && seen->x == expected->x && seen->flags == expected->flags)
        return;
    char text[BULK_DISASSEMBLY_BYTES];
    bulk_disassemble(0, job->instruction, text);
    fprintf(stderr,
            "%s in mode %u, of %016" PRIx64 " %016" PRIx64 " %016" PRIx64 " and a0=%08x\n"
            "  fa0=%016" PRIx64 " a0=%08x flags=%02x from the interpreter\n"
            "  fa0=%016" PRIx64 " a0=%08x flags=%02x from %s\n",
            text, job->mode, before->f[0], before->f[1], before->f[2], before->x, expected->f[0],
            expected->x, expected->flags, seen->f[0], seen->x, seen->flags, who);
    exit(1);
}

static void interpret(struct job *job)
{
    static struct bulk_hart hart = {.has_fpu = true,
                                    .mstatus = BULK_FS_DIRTY << BULK_MSTATUS_FS_LSB};
    struct bulk_step step;
    for (int i = 0; i < 3; i++)
        hart.f[RS1 + i] = job->before.f[i];
    hart.x[RS1] = job->before.x;
    hart.frm = job->mode;
    hart.fflags = 0;
    bulk_hart_plan(&hart, job->instruction, &step);
    bulk_hart_retire(&hart, &step);
    job->expected = (struct registers){{hart.f[RS1]}, hart.x[RS1], hart.fflags};
}

// Holds the job in decode until the datapath takes it, and checks the older ones as they retire.
static void issue(const struct job *d)
{
    static struct job x, m, ret;
    unsigned funct3 = d->instruction >> 12 & 7;
    struct datapath_outputs out;
    do {
        out = datapath_cycle(&(struct datapath_inputs){
            .d_ready = d->instruction,
            .d_instruction = d->instruction,
            .d_mode = funct3 == ROUNDS ? d->mode : funct3,
            .d_operands = {d->before.f[0], d->before.f[1], d->before.f[2]},
            .x_valid = x.instruction,
            .x_integer = x.before.x,
            .m_valid = m.instruction,
        });
        bool is_float = bulk_writes_float_register(ret.instruction);
        if (ret.instruction)
            check(&ret, "the RTL",
                  &(struct registers){{is_float ? out.ret_result : ret.before.f[0]},
                                      is_float ? ret.before.x : ret.integer,
                                      out.ret_flags});
        m.integer = out.m_integer;
        ret = m;
        m = x;
        x = out.d_advances ? *d : (struct job){0};
    } while (d->instruction && !out.d_advances);
}

int main(int argc, char **argv)
{
    uint64_t size, count = 0, judged = 0;
    if (argc != 2 || !bulk_parse_number(argv[1], &size)) {
        fputs("usage: bench SIZE\n", stderr);
        return 2;
    }
    for (unsigned i = 0; i < BULK_COUNT(operations); i++) {
        for (unsigned mode = 0; mode < MODES; mode++) {
            struct cases cases = start_cases(i, mode);
            for (uint64_t left = size * operations[i].weight; left; left--, count++) {
                struct job job = {.instruction = operations[i].instruction, .mode = mode};
                struct registers on_host;
                job.before = *next_case(&cases, job.instruction);
                interpret(&job);
                note_result(&cases, &job.expected);
                if (compute_on_host(job.instruction, mode, &job.before, &on_host)) {
                    check(&job, "the host", &on_host);
                    judged++;
                }
                issue(&job);
            }
            printf("%s %x\n", operations[i].name, cases.digest);
        }
    }
    for (int stage = 0; stage < 3; stage++)
        issue(&(struct job){0});
    fprintf(stderr, "%" PRIu64 " operations, %" PRIu64 " of them also on the host\n", count,
            judged);
    return 0;
}

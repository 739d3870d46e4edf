/* The chunk instructions and counters. docs/instructions.md gives their exact meaning.
 *
 * The instructions, bulk_pause() aside, are illegal unless the machine's ordering is `bulk`.
 * Each is also a compiler barrier.
 *
 *         BULK_BEGIN_ATOMIC(safe);
 *         from->balance -= amount;
 *         to->balance += amount;
 *         bulk_end_atomic();
 *         return;
 *     safe:
 *         ... the same work, under a lock ...
 */
#ifndef BULK_CHUNK_H
#define BULK_CHUNK_H

#include <bulk/spec/isa.h>
#include <stdint.h>

#define BULK_ALWAYS_INLINE static __inline__ __attribute__((__always_inline__))

// clang-format off
/* Opens an atomic region. If it cannot commit whole, registers and memory return to what they
 * were here, and control goes to `label`, the Safe Version. */
#define BULK_BEGIN_ATOMIC(label)                                                                   \
    __asm__ goto(".insn j %0, x0, %l1" : : "i"(BULK_OPCODE_BEGIN_ATOMIC) : "memory" : label)

#define BULK_CHUNK_INSTRUCTION(funct3)                                                             \
    __asm__ volatile(".insn i %0, %1, x0, x0, 0" : : "i"(BULK_OPCODE_CHUNK), "i"(funct3) : "memory")
// clang-format on

/* Closes the region. Its chunk goes on, and commits when the hardware chooses. */
BULK_ALWAYS_INLINE void bulk_end_atomic(void)
{
    BULK_CHUNK_INSTRUCTION(BULK_FUNCT3_END_ATOMIC);
}

/* Closes the region and commits its chunk now. */
BULK_ALWAYS_INLINE void bulk_end_atomic_cut(void)
{
    BULK_CHUNK_INSTRUCTION(BULK_FUNCT3_END_ATOMIC_CUT);
}

/* Abandons the region for its Safe Version. */
BULK_ALWAYS_INLINE void bulk_squash_chunk(void)
{
    BULK_CHUNK_INSTRUCTION(BULK_FUNCT3_SQUASH_CHUNK);
}

/* Ends the current chunk. Does nothing inside a region. */
BULK_ALWAYS_INLINE void bulk_cut_chunk(void)
{
    BULK_CHUNK_INSTRUCTION(BULK_FUNCT3_CUT_CHUNK);
}

/* Asks that this hart's stores be seen soon. Legal on every RISC-V machine. */
BULK_ALWAYS_INLINE void bulk_pause(void)
{
    __asm__ volatile(".insn 4, %0" : : "i"(BULK_INSN_PAUSE) : "memory");
}

/* The counters belong to the hart, not to the thread: pin a thread that compares two readings. */
#define BULK_COUNTER(name, csr)                                                                    \
    BULK_ALWAYS_INLINE uint32_t name(void)                                                         \
    {                                                                                              \
        uint32_t value;                                                                            \
        __asm__ volatile("csrr %0, %1" : "=r"(value) : "i"(csr) : "memory");                       \
        return value;                                                                              \
    }

/* Each gives the low 32 bits; the difference of two readings is right across a wrap. */
BULK_COUNTER(bulk_cycles, 0xb00)
BULK_COUNTER(bulk_instructions, 0xb02)
BULK_COUNTER(bulk_commits, BULK_CSR_COMMITS)
BULK_COUNTER(bulk_squashes, BULK_CSR_SQUASHES)
BULK_COUNTER(bulk_squashed_instructions, BULK_CSR_SQUASHED_INSTRUCTIONS)
BULK_COUNTER(bulk_regions_committed, BULK_CSR_REGIONS_COMMITTED)
BULK_COUNTER(bulk_safe_version_runs, BULK_CSR_SAFE_VERSION_RUNS)
BULK_COUNTER(bulk_fence_stall_cycles, BULK_CSR_FENCE_STALL_CYCLES)

#undef BULK_COUNTER
#undef BULK_CHUNK_INSTRUCTION
#undef BULK_ALWAYS_INLINE

#endif

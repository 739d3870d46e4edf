// Misaligned loads and stores, which the core traps, are done here a byte at a time, as on Linux.
//
// Sequential consistency needs such an access to be indivisible. On a machine with chunks it runs
// in an atomic region, and so is indivisible to every other access. Elsewhere, and when the region
// fails, it holds the locks of the lines that it touches, and so is indivisible to other misaligned
// accesses. A region looks at those locks, so the two ways exclude each other.
//
// Interrupts are off throughout, so the holder of a lock always has a hart.
#include "kernel/kernel.h"

#include <bulk/spec/marks.h>

#define LOCKS 16

// The fields of a load or a store.
#define OPCODE_LOAD         0x03
#define OPCODE_STORE        0x23
#define OPCODE_LOAD_FP      0x07
#define OPCODE_STORE_FP     0x27
#define OPCODE(instruction) ((instruction) & 0x7f)
#define RD(instruction)     ((instruction) >> 7 & 31)
#define RS2(instruction)    ((instruction) >> 20 & 31)
#define BYTES(instruction)  (1U << ((instruction) >> 12 & 3))
#define IS_LHU(instruction) ((instruction) >> 14 & 1)

// The upper half of an f register that holds a float.
#define NAN_BOX ((uint64_t)UINT32_MAX << 32)

struct access {
    volatile uint8_t *address;
    unsigned size;
    bool is_store;
    union {
        uint8_t bytes[8];
        uint32_t word;
        uint64_t floating;
    } value;
    atomic_uint *locks[2]; // of its first and last bytes, in the order of taking; may be one
};

static struct {
    LINE_ALIGNED atomic_uint word;
} locks[LOCKS];

// A chunk instruction is illegal on other machines, and then the handler is the code after it.
static bool probe_for_regions(void)
{
    uint32_t pc = csr_read(mepc), status = csr_read(mstatus);
    bool is_legal = false;
    __asm__ volatile("la t0, 1f; csrrw t0, mtvec, t0\n"
                     ".insn i %1, %2, x0, x0, 0; li %0, 1\n"
                     "1: csrw mtvec, t0"
                     : "+r"(is_legal)
                     : "i"(BULK_OPCODE_CHUNK), "i"(BULK_FUNCT3_CUT_CHUNK)
                     : "t0", "memory");
    csr_write(mepc, pc);
    csr_write(mstatus, status);
    return is_legal;
}

static bool has_regions(void)
{
    enum {
        UNKNOWN,
        NO,
        YES
    };
    static struct {
        LINE_ALIGNED atomic_uint answer;
    } known;
    if (load_relaxed(&known.answer) == UNKNOWN)
        store_relaxed(&known.answer, bulk_machine.is_openbulk && probe_for_regions() ? YES : NO);
    return load_relaxed(&known.answer) == YES;
}

static void perform(struct access *access)
{
    for (unsigned i = 0; i < access->size; i++) {
        if (access->is_store)
            access->address[i] = access->value.bytes[i];
        else
            access->value.bytes[i] = access->address[i];
    }
}

static bool perform_in_region(struct access *access)
{
    BULK_BEGIN_ATOMIC(failed);
    if (load_relaxed(access->locks[0]) || load_relaxed(access->locks[1]))
        bulk_squash_chunk();
    perform(access);
    bulk_end_atomic();
    return true;
failed:
    return false;
}

static void acquire(atomic_uint *lock)
{
    while (atomic_exchange(lock, 1))
        while (load_relaxed(lock))
            bulk_pause();
}

// Every exchange is a full fence, so under `rc` the access also stays in program order.
static void perform_locked(struct access *access)
{
    bool needs_two = access->locks[1] != access->locks[0];
    acquire(access->locks[0]);
    if (needs_two)
        acquire(access->locks[1]);
    perform(access);
    if (needs_two)
        atomic_exchange(access->locks[1], 0);
    atomic_exchange(access->locks[0], 0);
    bulk_pause();
}

static atomic_uint *lock_of(uintptr_t address)
{
    return &locks[address / BULK_LINE_BYTES % LOCKS].word;
}

bool bulk_emulate_misaligned(uint32_t registers[32])
{
    uint32_t pc = csr_read(mepc), address = csr_read(mtval), instruction = *(const uint32_t *)pc;
    unsigned size = BYTES(instruction);
    unsigned opcode = OPCODE(instruction);
    bool is_floating = HAS_FPU && (opcode == OPCODE_LOAD_FP || opcode == OPCODE_STORE_FP);
    bool is_store = opcode == OPCODE_STORE || opcode == OPCODE_STORE_FP;
    // An atomic cannot be taken apart, and neither can an access to a device.
    if ((!is_floating && opcode != OPCODE_STORE && opcode != OPCODE_LOAD) ||
        address - BULK_RAM_BASE > bulk_machine.ram_bytes - size)
        return false;

    atomic_uint *first = lock_of(address), *last = lock_of(address + size - 1);
    struct access access = {
        .address = (volatile uint8_t *)address,
        .size = size,
        .is_store = is_store,
        .value.floating = NAN_BOX,
        .locks = {first < last ? first : last, first < last ? last : first},
    };
    if (is_store && is_floating)
        bulk_float_register_read(RS2(instruction), &access.value.floating);
    else if (is_store)
        access.value.word = registers[RS2(instruction)];
    if (!has_regions() || !perform_in_region(&access))
        perform_locked(&access);
    if (!is_store && is_floating)
        bulk_float_register_write(RD(instruction), &access.value.floating);
    else if (!is_store)
        registers[RD(instruction)] = size == 2 && !IS_LHU(instruction)
                                         ? (uint32_t)(int16_t)access.value.word
                                         : access.value.word;
    __asm__ volatile(".insn 4, %0" : : "i"(BULK_INSN_MISALIGNED_EMULATED));
    csr_write(mepc, pc + 4);
    return true;
}

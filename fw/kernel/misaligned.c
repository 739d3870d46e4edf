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
#define OPCODE(instruction) ((instruction) & 0x7f)
#define RD(instruction)     ((instruction) >> 7 & 31)
#define RS2(instruction)    ((instruction) >> 20 & 31)
#define BYTES(instruction)  (1U << ((instruction) >> 12 & 3))
#define IS_LHU(instruction) ((instruction) >> 14 & 1)

struct access {
    volatile uint8_t *address;
    unsigned size;
    bool is_store;
    uint32_t value;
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
    uint32_t value = access->value;
    for (unsigned i = 0; i < access->size; i++) {
        if (access->is_store)
            access->address[i] = value >> 8 * i;
        else
            value |= (uint32_t)access->address[i] << 8 * i;
    }
    access->value = value;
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
    bool is_store = OPCODE(instruction) == OPCODE_STORE;
    // An atomic cannot be taken apart, and neither can an access to a device.
    if ((!is_store && OPCODE(instruction) != OPCODE_LOAD) ||
        address - BULK_RAM_BASE > bulk_machine.ram_bytes - size)
        return false;

    atomic_uint *first = lock_of(address), *last = lock_of(address + size - 1);
    struct access access = {
        .address = (volatile uint8_t *)address,
        .size = size,
        .is_store = is_store,
        .value = is_store ? registers[RS2(instruction)] : 0,
        .locks = {first < last ? first : last, first < last ? last : first},
    };
    if (!has_regions() || !perform_in_region(&access))
        perform_locked(&access);
    if (!is_store)
        registers[RD(instruction)] =
            size == 2 && !IS_LHU(instruction) ? (uint32_t)(int16_t)access.value : access.value;
    __asm__ volatile(".insn 4, %0" : : "i"(BULK_INSN_MISALIGNED_EMULATED));
    csr_write(mepc, pc + 4);
    return true;
}

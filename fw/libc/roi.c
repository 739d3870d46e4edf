// The marks of <bulk/roi.h>. Each is a hint, which every RISC-V machine executes as a no-op, and
// which bulksim sees among the committed instructions.
#include <bulk/roi.h>

#include <bulk/spec/marks.h>

// A CSR write runs alone, outside any chunk, even one that sets no bit. Between two of them the
// mark commits at once, with none of the program's work.
#define MARK(instruction)                                                                          \
    __asm__ volatile("li t0, 0; csrs mscratch, t0; .insn 4, %0; csrs mscratch, t0"                 \
                     :                                                                             \
                     : "i"(instruction)                                                            \
                     : "t0", "memory")

void bulk_roi_begin(void)
{
    MARK(BULK_INSN_ROI_BEGIN);
}

void bulk_roi_end(void)
{
    MARK(BULK_INSN_ROI_END);
}

// Instructions with which a program tells the simulator something. Each is `slti x0, x0, N`, one of
// the hints that the ISA leaves for custom use, so it does nothing on any RISC-V machine.
#ifndef BULK_MARKS_H
#define BULK_MARKS_H

// The region of interest of <bulk/roi.h> begins, or ends.
#define BULK_INSN_ROI_BEGIN 0x00102013
#define BULK_INSN_ROI_END   0x00202013

// The trap handler has emulated one misaligned load or store.
#define BULK_INSN_MISALIGNED_EMULATED 0x00302013

#endif

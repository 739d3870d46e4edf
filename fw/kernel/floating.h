// Floating-point state, in the firmware for -mabi=ilp32d. In the other, these functions do nothing.
//
// The FPU is always on. mstatus.FS is Initial until the running thread changes an f register or
// fcsr, and Dirty from then on. Only a Dirty thread has f registers that an interrupt or a switch
// must keep. fcsr is kept for every thread, since a new one inherits it.
#ifndef BULK_FW_FLOATING_H
#define BULK_FW_FLOATING_H

// mstatus.FS is Initial with the first of these bits, and Dirty with both.
#define MSTATUS_FS_ON    0x2000
#define MSTATUS_FS_DIRTY 0x4000

#ifndef __ASSEMBLER__

#include "kernel/machine.h"

#ifdef __riscv_flen

#define HAS_FPU true

static inline uint32_t floating_environment(void)
{
    return csr_read(fcsr);
}

// A write would make the thread Dirty even if it changed nothing.
static inline void floating_set_environment(uint32_t environment)
{
    if (environment != floating_environment())
        csr_write(fcsr, environment);
}

#else

#define HAS_FPU false

static inline uint32_t floating_environment(void)
{
    return 0;
}

static inline void floating_set_environment(uint32_t environment)
{
    (void)environment;
}

#endif

// switch.S. They exist only with HAS_FPU, and are for a trap handler that uses no f register
// itself.
void bulk_float_register_read(unsigned number, uint64_t *value);
void bulk_float_register_write(unsigned number, const uint64_t *value);

#endif
#endif

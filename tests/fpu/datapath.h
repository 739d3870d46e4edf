// The Verilated bulk_float_datapath, for C.
#ifndef DATAPATH_H
#define DATAPATH_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct datapath_inputs {
    bool d_ready, x_valid, m_valid;
    uint32_t d_instruction, d_mode, x_integer;
    uint64_t d_operands[3];
};

struct datapath_outputs {
    bool d_advances;
    uint32_t m_integer, ret_flags;
    uint64_t ret_result;
};

// One cycle. The outputs are those before its clock edge.
struct datapath_outputs datapath_cycle(const struct datapath_inputs *in);

#ifdef __cplusplus
}
#endif

#endif

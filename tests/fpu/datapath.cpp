#include "datapath.h"

#include "Vbulk_float_datapath.h"

struct datapath_outputs datapath_cycle(const struct datapath_inputs *in)
{
    static Vbulk_float_datapath rtl;
    rtl.clk_i = 0;
    rtl.d_ready_i = in->d_ready;
    rtl.d_insn_i = in->d_instruction;
    rtl.d_mode_i = in->d_mode;
    rtl.d_rs1_i = in->d_operands[0];
    rtl.d_rs2_i = in->d_operands[1];
    rtl.d_rs3_i = in->d_operands[2];
    rtl.x_advances_i = in->x_valid;
    rtl.x_integer_i = in->x_integer;
    rtl.m_advances_i = in->m_valid;
    rtl.eval();
    rtl.d_advances_i = in->d_ready && !rtl.d_iterates_o;
    struct datapath_outputs out = {(bool)rtl.d_advances_i, rtl.m_integer_o, rtl.ret_flags_o,
                                   rtl.ret_result_o};
    rtl.clk_i = 1;
    rtl.eval();
    return out;
}

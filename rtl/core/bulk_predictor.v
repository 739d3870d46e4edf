// Predicts the next pc from the instruction itself, so a taken branch costs no cycle and needs no
// target buffer. A branch's two-bit gshare counter says whether to disagree with "backward is
// taken", so a counter that was never trained is right most of the time. Returns use a stack.
//
// A counter is chosen by the address of the instruction before the branch, so its address waits
// neither for the next pc nor for a redirect. The first instruction after a redirect has no counter.
`include "bulk_core.vh"
`include "bulk_riscv.vh"

module bulk_predictor (
    input  wire                        clk_i,

    // The fetched instruction.
    input  wire [31:2]                 pc_i,
    input  wire [31:0]                 insn_i,
    output wire [31:2]                 next_pc_o,
    output wire                        taken_o,
    output wire [`BULK_PATH_W-1:0]     path_o,       // after it
    output wire [`BULK_TRAINING_W-1:0] training_o,

    // The next fetch.
    input  wire                        advance_i,
    input  wire                        redirect_i,
    input  wire [`BULK_PATH_W-1:0]     redirect_path_i,

    // A branch whose outcome is known.
    input  wire                        train_i,
    input  wire [`BULK_TRAINING_W-1:0] training_i,
    input  wire                        disagreed_i
);
    reg [`BULK_PATH_W-1:0] path_q;
    reg [12:0]             index_q;         // of the counter that was read
    reg                    has_counter_q;   // it is this instruction's
    reg [31:2]             stack_q [0:7];

    integer i;
    initial for (i = 0; i < 8; i = i + 1) stack_q[i] = 0;

    wire [7:0] history = path_q[`BULK_PATH_HISTORY];
    wire [2:0] top     = path_q[`BULK_PATH_TOP];

    // The low two bits are ones in every legal opcode, so they are not tested.
    wire [6:0] opcode    = insn_i[`BULK_RV_OPCODE] | 7'b11;
    wire       is_branch = opcode == `BULK_RV_BRANCH;
    wire       is_jal    = opcode == `BULK_RV_JAL;
    wire       is_jalr   = opcode == `BULK_RV_JALR;
    wire       is_call   = (is_jal || is_jalr) && insn_i[`BULK_RV_RD] == `BULK_RV_RA;
    wire       is_return = is_jalr && insn_i[`BULK_RV_RD] == `BULK_RV_ZERO
                           && insn_i[`BULK_RV_RS1] == `BULK_RV_RA;

    wire [31:0] offset    = insn_i[`BULK_RV_JAL_BIT] ? `BULK_RV_J_IMMEDIATE(insn_i)
                                                     : `BULK_RV_B_IMMEDIATE(insn_i);
    wire [31:2] pc_plus_4 = pc_i + 1'b1;
    wire [1:0]  counter;
    wire        backward  = insn_i[`BULK_RV_SIGN];
    wire        disagrees = has_counter_q && counter[1];

    assign taken_o   = is_jal || is_branch && backward != disagrees;
    assign next_pc_o = taken_o ? pc_i + offset[31:2] : is_return ? stack_q[top] : pc_plus_4;

    assign path_o[`BULK_PATH_HISTORY] = is_branch ? {history[6:0], taken_o} : history;
    assign path_o[`BULK_PATH_TOP]     = is_call ? top + 1'b1 : is_return ? top - 1'b1 : top;

    assign training_o[`BULK_TRAINING_INDEX]   = index_q;
    assign training_o[`BULK_TRAINING_COUNTER] = counter;
    assign training_o[`BULK_TRAINING_VALID]   = has_counter_q;

    wire [12:0] next_index = pc_i[14:2] ^ {path_o[`BULK_PATH_HISTORY], 5'd0};

    // The counter's value came along with the branch, so training needs no second read port.
    wire [1:0] old_counter = training_i[`BULK_TRAINING_COUNTER];
    wire       saturated   = old_counter == {2{disagreed_i}};

    bulk_ram #(.WIDTH(2), .DEPTH(8192), .ZEROED(1)) counters (
        .clk_i(clk_i), .read_i(advance_i), .read_address_i(next_index), .data_o(counter),
        .write_i(train_i && training_i[`BULK_TRAINING_VALID] && !saturated),
        .write_address_i(training_i[`BULK_TRAINING_INDEX]),
        .data_i(disagreed_i ? old_counter + 1'b1 : old_counter - 1'b1)
    );

    always @(posedge clk_i) begin
        path_q        <= redirect_i ? redirect_path_i : advance_i ? path_o : path_q;
        has_counter_q <= !redirect_i && (advance_i || has_counter_q);
        if (advance_i)
            index_q <= next_index;
        if (advance_i && is_call && !redirect_i)
            stack_q[top + 1'b1] <= pc_plus_4;
    end

    wire unused = &{1'b0, offset[1:0]};
endmodule

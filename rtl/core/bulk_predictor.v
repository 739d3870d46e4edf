// Predicts the next pc from the instruction itself, so a taken branch costs no cycle and needs no
// target buffer. Branches use gshare counters that say whether to disagree with "backward is
// taken"; returns use a stack.
//
// The context, {history, top of stack}, travels with each instruction and comes back on a jump.
module bulk_predictor (
    input  wire        clk_i,

    input  wire [31:2] pc_i,
    input  wire [31:0] insn_i,
    output wire [31:2] next_o,
    output wire        taken_o,
    output wire [10:0] context_o,   // after this instruction
    output wire [12:0] lesson_o,    // {index, counter}, for training

    input  wire        advance_i,
    input  wire        jump_i,
    input  wire [10:0] jump_context_i,
    input  wire [12:2] fetch_i,     // the pc of the next cycle

    input  wire        train_i,
    input  wire [12:0] lesson_i,
    input  wire        disagreed_i
);
    reg [7:0]  history_q;
    reg [2:0]  top_q;
    reg [10:0] index_q;
    reg [31:2] stack_q [0:7];

    integer i;
    initial for (i = 0; i < 8; i = i + 1) stack_q[i] = 0;

    wire is_branch = insn_i[6:2] == 5'b11000;
    wire is_jal    = insn_i[6:2] == 5'b11011;
    wire is_jalr   = insn_i[6:2] == 5'b11001;
    wire is_call   = (is_jal || is_jalr) && insn_i[11:7] == 5'd1;
    wire is_return = is_jalr && insn_i[11:7] == 5'd0 && insn_i[19:15] == 5'd1;

    wire [31:2] offset = insn_i[3] ? {{12{insn_i[31]}}, insn_i[19:12], insn_i[20], insn_i[30:22]}
                                   : {{20{insn_i[31]}}, insn_i[7], insn_i[30:25], insn_i[11:9]};
    wire [31:2] after = pc_i + 1'b1;
    wire [1:0]  counter;

    assign taken_o   = is_jal || is_branch && insn_i[31] != counter[1];
    assign next_o    = taken_o ? pc_i + offset : is_return ? stack_q[top_q] : after;
    assign lesson_o  = {index_q, counter};
    assign context_o = {is_branch ? {history_q[6:0], taken_o} : history_q,
                        is_call ? top_q + 1'b1 : is_return ? top_q - 1'b1 : top_q};

    wire [10:0] context_d = jump_i ? jump_context_i : advance_i ? context_o : {history_q, top_q};
    wire [10:0] index_d   = fetch_i ^ {context_d[10:3], 3'd0};
    wire [1:0]  old       = lesson_i[1:0];

    bulk_ram #(.WIDTH(2), .DEPTH(2048), .ZEROED(1)) counters (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i(index_d), .data_o(counter),
        .write_i(train_i && old != {2{disagreed_i}}), .write_address_i(lesson_i[12:2]),
        .data_i(disagreed_i ? old + 1'b1 : old - 1'b1)
    );

    always @(posedge clk_i) begin
        {history_q, top_q} <= context_d;
        index_q <= index_d;
        if (advance_i && is_call && !jump_i)
            stack_q[top_q + 1'b1] <= after;
    end

    wire unused = &{1'b0, insn_i[21], insn_i[1:0]};
endmodule

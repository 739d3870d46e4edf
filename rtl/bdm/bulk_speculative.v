// One chunk's speculative bits: exactly which frames of the L1 it has written. A signature could not
// tell a speculative line from a committed one that aliases with it (hazard 1).
module bulk_speculative #(
    parameter SETS    = 128,
    parameter WAYS    = 4,
    parameter SET_W   = $clog2(SETS),
    parameter WORDS   = (SETS * WAYS + 15) / 16,
    parameter INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1
) (
    input  wire               clk_i,
    input  wire               clear_i,

    input  wire [SET_W-1:0]   set_i,
    output reg  [WAYS-1:0]    ways_o,    // of the set given a cycle before
    input  wire [WAYS-1:0]    mark_i,    // in that set

    // For the undo, which takes the place of the lookup.
    input  wire               walking_i,
    input  wire [INDEX_W-1:0] walk_index_i,
    output wire [15:0]        word_o,
    output wire [WORDS-1:0]   used_o
);
    // The bits are kept in words of 16. This is the frame of the set's first way.
    wire [31:0]        frame = {{32 - SET_W{1'b0}}, set_i} * WAYS;
    wire [INDEX_W-1:0] index = frame[4 +: INDEX_W];

    reg [INDEX_W-1:0] index_q;
    reg [3:0]         shift_q;
    reg [15:0]        word_q;

    wire [15:0] marked = word_q | {{16 - WAYS{1'b0}}, mark_i} << shift_q;
    wire        valid;

    bulk_bank #(.WORDS(WORDS)) bank (
        .clk_i(clk_i), .clear_i(clear_i), .read_index_i(walking_i ? walk_index_i : index),
        .valid_o(valid), .word_o(word_o), .used_o(used_o), .write_i(mark_i != 0),
        .write_index_i(index_q), .word_i(marked)
    );

    // The bank shows a mark only from the next cycle on, so it is bypassed.
    wire [15:0] word = clear_i || walking_i ? 16'd0
                     : mark_i != 0 && index == index_q ? marked : valid ? word_o : 16'd0;

    always @(posedge clk_i) begin
        index_q <= index;
        shift_q <= frame[3:0];
        word_q  <= word;
        ways_o  <= word[frame[3:0] +: WAYS];
    end

    wire unused = &{1'b0, frame};
endmodule

// Visits the set bits of a bank in rising order. Fetching a word takes one cycle.
module bulk_walker #(
    parameter WORDS   = 32,
    parameter INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               start_i,
    input  wire [WORDS-1:0]   used_i,

    output wire [INDEX_W-1:0] index_o,
    input  wire [15:0]        word_i,

    output wire               valid_o,
    output wire [INDEX_W+3:0] position_o,
    input  wire               next_i,
    output wire               done_o
);
    reg [WORDS-1:0]   pending_q;
    reg [INDEX_W-1:0] index_q;
    reg [15:0]        bits_q;

    wire [WORDS-1:0] first_word;
    wire [15:0]      first_bit;
    wire [3:0]       bit_index;

    bulk_pick #(.WIDTH(WORDS), .INDEX_W(INDEX_W)) pick_word (
        .bits_i(pending_q), .one_hot_o(first_word), .index_o(index_o)
    );
    bulk_pick #(.WIDTH(16)) pick_bit (.bits_i(bits_q), .one_hot_o(first_bit), .index_o(bit_index));

    assign valid_o    = bits_q != 0;
    assign position_o = {index_q, bit_index};
    assign done_o     = !valid_o && pending_q == 0;

    always @(posedge clk_i)
        if (rst_i || start_i) begin
            pending_q <= rst_i ? 0 : used_i;
            bits_q    <= 0;
        end else if (valid_o) begin
            if (next_i)
                bits_q <= bits_q & ~first_bit;
        end else if (pending_q != 0) begin
            pending_q <= pending_q & ~first_word;
            index_q   <= index_o;
            bits_q    <= word_i;
        end
endmodule

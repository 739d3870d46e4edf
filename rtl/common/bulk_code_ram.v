// A block RAM that is written two words at a time, and read one at a time. It starts as zeros.
module bulk_code_ram #(
    parameter WORDS     = 4096,
    parameter ADDRESS_W = $clog2(WORDS)
) (
    input  wire                 clk_i,

    input  wire [ADDRESS_W-1:0] read_address_i,
    output reg  [31:0]          word_o,

    input  wire                 write_i,
    input  wire [ADDRESS_W-1:1] write_address_i,
    input  wire [63:0]          data_i
);
    (* no_rw_check *) reg [31:0] words_q [0:WORDS-1];

    integer i;
    initial for (i = 0; i < WORDS; i = i + 1) words_q[i] = 0;

    always @(posedge clk_i) begin
        word_o <= words_q[read_address_i];
        if (write_i) begin
            words_q[{write_address_i, 1'b0}] <= data_i[31:0];
            words_q[{write_address_i, 1'b1}] <= data_i[63:32];
        end
    end
endmodule

// A block RAM with one write port and one synchronous read port. The output holds while read_i is
// low. A lane that is read in the cycle of its write is undefined on an FPGA; users bypass it.
module bulk_ram #(
    parameter WIDTH     = 32,
    parameter DEPTH     = 256,
    parameter LANES     = 1,
    parameter ZEROED    = 0,  // at power-up
    parameter ADDRESS_W = DEPTH > 1 ? $clog2(DEPTH) : 1
) (
    input  wire                 clk_i,

    input  wire                 read_i,
    input  wire [ADDRESS_W-1:0] read_address_i,
    output reg  [WIDTH-1:0]     data_o,

    input  wire [LANES-1:0]     write_i,
    input  wire [ADDRESS_W-1:0] write_address_i,
    input  wire [WIDTH-1:0]     data_i
);
    localparam LANE_W = WIDTH / LANES;

    (* no_rw_check, ram_style = "block" *) reg [WIDTH-1:0] words_q [0:DEPTH-1];

    generate if (ZEROED) begin : zeroed
        integer i;
        initial for (i = 0; i < DEPTH; i = i + 1) words_q[i] = 0;
    end endgenerate

    integer lane;
    always @(posedge clk_i) begin
        if (read_i)
            data_o <= words_q[read_address_i];
        if (|write_i)
            for (lane = 0; lane < LANES; lane = lane + 1)
                if (write_i[lane])
                    words_q[write_address_i][lane*LANE_W +: LANE_W] <= data_i[lane*LANE_W +: LANE_W];
    end
endmodule

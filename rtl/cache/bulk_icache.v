// A direct-mapped instruction cache. It is not kept coherent: fence.i empties it, and a miss gets
// the line from whichever data cache owns it.
`include "bulk_message.vh"

module bulk_icache #(
    parameter LINES = 512
) (
    input  wire                    clk_i,
    input  wire                    rst_i,

    input  wire [31:2]             address_i,
    input  wire                    wanted_i,     // the last cycle's address is worth a miss
    input  wire                    empty_i,
    output wire                    hit_o,
    output wire [31:0]             word_o,

    output wire                    request_o,
    output reg  [`BULK_LINE_W-1:0] line_o,
    input  wire                    sent_i,
    input  wire                    beat_i,
    input  wire [63:0]             data_i
);
    localparam SET_W = $clog2(LINES);
    localparam TAG_W = `BULK_LINE_W - SET_W;
    localparam [2:0] READY = 0, ASK = 1, FILL = 2, SWEEP = 3, SETTLE = 4;

    reg [2:0]  state_q;
    reg [1:0]  beat_q;
    reg [31:5] address_q;
    reg        stale_q;

    wire [TAG_W:0] tag;
    wire           filled = beat_i && beat_q == 3;

    bulk_ram #(.WIDTH(TAG_W + 1), .DEPTH(LINES)) tags (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i(address_i[5 +: SET_W]), .data_o(tag),
        .write_i(filled || state_q == SWEEP), .write_address_i(line_o[SET_W-1:0]),
        .data_i({filled, line_o[SET_W +: TAG_W]})
    );
    bulk_code_ram #(.WORDS(8 * LINES)) words (
        .clk_i(clk_i), .read_address_i(address_i[2 +: SET_W + 3]), .word_o(word_o),
        .write_i(beat_i), .write_address_i({line_o[SET_W-1:0], beat_q}), .data_i(data_i)
    );

    assign hit_o     = state_q == READY && !stale_q && address_q[31]
                       && tag == {1'b1, address_q[30 -: TAG_W]};
    assign request_o = state_q == ASK;

    always @(posedge clk_i) begin
        address_q <= address_i[31:5];
        case (state_q)
            READY: begin
                line_o  <= stale_q ? 0 : address_q[30:5];
                stale_q <= 1'b0;
                state_q <= stale_q ? SWEEP : wanted_i && !hit_o ? ASK : READY;
            end
            ASK:
                if (sent_i)
                    state_q <= FILL;
            FILL:
                if (filled)
                    state_q <= SETTLE;
            SWEEP: begin
                line_o[SET_W-1:0] <= line_o[SET_W-1:0] + 1'b1;
                if (&line_o[SET_W-1:0])
                    state_q <= SETTLE;
            end
            default:
                state_q <= READY;
        endcase
        if (beat_i)
            beat_q <= beat_q + 1'b1;
        if (empty_i || rst_i)
            stale_q <= 1'b1;
        if (rst_i)
            {state_q, beat_q} <= {READY, 2'd0};
    end
endmodule

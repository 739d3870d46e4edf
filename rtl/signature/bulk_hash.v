// The slice of one line: one bit in each bank.
//
// Bank 0 takes the low bits as they are, so that a signature can be expanded into the cache sets
// that it may touch. The others fold the whole number, at grains of 1, 4 and 32 lines. Programs
// touch neighbouring lines, so the coarse banks stay nearly empty, and one empty bank is enough
// to tell two signatures apart.
`include "bulk_message.vh"

module bulk_hash #(
    parameter BITS = 2048
) (
    input  wire [`BULK_LINE_W-1:0] line_i,
    output wire [23:0]             indexes_o,
    output wire [63:0]             words_o
);
    localparam POSITION_W = $clog2(BITS / 4);
    localparam FIELDS     = (`BULK_LINE_W + POSITION_W - 1) / POSITION_W;
    localparam [31:0] MASK = BITS / 4 - 1;

    wire [31:0] line = {{32 - `BULK_LINE_W{1'b0}}, line_i};

    // Bank b is the XOR of the number's fields, each rotated b bits further than the one below it.
    genvar b, k;
    generate for (b = 1; b < 4; b = b + 1) begin : banks
        for (k = 0; k < FIELDS; k = k + 1) begin : fields
            localparam GRAIN = b == 1 ? 0 : b == 2 ? 2 : 5;
            wire [31:0] turned = (line >> GRAIN + k * POSITION_W & MASK) << k * b % POSITION_W;
            wire [31:0] sum;
            if (k == 0) begin : first
                assign sum = turned;
            end else begin : next
                assign sum = fields[k-1].sum ^ turned;
            end
        end
        wire [31:0] position = (fields[FIELDS-1].sum ^ fields[FIELDS-1].sum >> POSITION_W) & MASK;
    end endgenerate

    wire [31:0] p0 = line & MASK, p1 = banks[1].position, p2 = banks[2].position, p3 = banks[3].position;

    assign indexes_o = {p3[9:4], p2[9:4], p1[9:4], p0[9:4]};
    assign words_o   = {16'd1 << p3[3:0], 16'd1 << p2[3:0], 16'd1 << p1[3:0], 16'd1 << p0[3:0]};

    wire unused = &{1'b0, p0[31:10], p1[31:10], p2[31:10], p3[31:10]};
endmodule

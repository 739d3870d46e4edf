// The slice of one line: one bit in each bank.
//
// Bank 0 takes the low bits as they are, so that a signature can be expanded into the cache sets
// that it may touch. The others fold the whole number, at grains of 1, 4 and 32 lines. Programs
// touch neighbouring lines, so the coarse banks stay nearly empty, and one empty bank is enough
// to tell two signatures apart.
//
// A line's zone is the bits of its number just above those of bank 0. It stands unhashed at the low
// end of the word's index in bank 3, so the words in use there tell which zones to expand.
`include "bulk_message.vh"

module bulk_hash #(
    parameter BITS = 2048
) (
    input  wire [`BULK_LINE_W-1:0] line_i,
    output wire [23:0]             indexes_o,
    output wire [63:0]             words_o
);
    localparam POSITION_W = $clog2(BITS / 4);
    localparam ZONE_W     = $clog2(`BULK_ZONES(BITS));
    localparam BELOW_W    = POSITION_W > 5 ? POSITION_W - 5 : 0;   // between the grain and the zone

    wire [31:0] line = {{32 - `BULK_LINE_W{1'b0}}, line_i};
    wire [31:0] zone = (line >> POSITION_W) % (1 << ZONE_W);
    wire [31:0] rest = line >> POSITION_W + ZONE_W << BELOW_W | (line >> 5) % (1 << BELOW_W);

    // Bank b is the XOR of a number's fields, each rotated b bits further than the one below it.
    genvar b, k;
    generate for (b = 1; b < 4; b = b + 1) begin : banks
        localparam FIELD_W = b == 3 ? POSITION_W - ZONE_W : POSITION_W;
        localparam FIELDS  = (`BULK_LINE_W + FIELD_W - 1) / FIELD_W;
        localparam [31:0] MASK = (1 << FIELD_W) - 1;

        wire [31:0] number = b == 1 ? line : b == 2 ? line >> 2 : rest;

        for (k = 0; k < FIELDS; k = k + 1) begin : fields
            wire [31:0] turned = (number >> k * FIELD_W & MASK) << k * b % FIELD_W;
            wire [31:0] sum;
            if (k == 0) begin : first
                assign sum = turned;
            end else begin : next
                assign sum = fields[k-1].sum ^ turned;
            end
        end
        wire [31:0] folded = (fields[FIELDS-1].sum ^ fields[FIELDS-1].sum >> FIELD_W) & MASK;
    end endgenerate

    wire [31:0] p0 = line % (1 << POSITION_W), p1 = banks[1].folded, p2 = banks[2].folded;
    wire [31:0] p3 = (banks[3].folded >> 4 << ZONE_W | zone) << 4 | banks[3].folded % 16;

    assign indexes_o = {p3[9:4], p2[9:4], p1[9:4], p0[9:4]};
    assign words_o   = {16'd1 << p3[3:0], 16'd1 << p2[3:0], 16'd1 << p1[3:0], 16'd1 << p0[3:0]};

    wire unused = &{1'b0, p0[31:10], p1[31:10], p2[31:10], p3[31:10]};
endmodule

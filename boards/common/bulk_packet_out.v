// Sends the board's stream in packets, and keeps each byte until the host has acknowledged it.
// bulk_packet.vh has the rules. A packet ends when there is nothing more that it may carry, so
// packets are short on an idle line and long on a busy one.
`include "bulk_assert.vh"
`include "bulk_packet.vh"

module bulk_packet_out #(
    parameter BYTES = 8192   // of the ring: a power of two, at most 16,384
) (
    input  wire                      clk_i,
    input  wire                      rst_i,

    input  wire                      valid_i,
    input  wire [7:0]                data_i,
    output wire                      ready_o,

    // From bulk_packet_in.
    input  wire                      heard_i,
    input  wire                      restart_i,
    input  wire [`BULK_HEADER_W-1:0] header_i,
    input  wire                      open_i,
    input  wire                      wanted_i,
    input  wire [15:0]               ack_i,
    input  wire [15:0]               limit_i,

    // To the serial port.
    output reg                       send_o,
    output wire [7:0]                byte_o,
    input  wire                      ready_i
);
    localparam       ADDRESS_W    = $clog2(BYTES);
    localparam [8:0] HEADER_BYTES = `BULK_PACKET_HEADER_BYTES, MOST_BYTES = `BULK_PACKET_MOST_BYTES;
    localparam [8:0] CRC_BYTES    = `BULK_PACKET_CRC_BYTES;

    // The part of the packet that the next byte comes from. IDLE and CLOSE send the two marks.
    localparam [2:0] IDLE = 0, LOAD = 1, HEADER = 2, PAYLOAD = 3, CRC = 4, CLOSE = 5;

    reg [2:0]                state_q;
    reg [15:0]               acked_q, sent_q, tail_q, host_limit_q;
    reg [`BULK_HEADER_W-1:0] header_q;
    reg [31:0]               crc_q;
    reg [8:0]                left_q;         // bytes of this part
    reg [7:0]                octet_q;
    reg                      is_mark_q, escaped_q;
    reg                      round_q, host_wanted_q, owes_q, more_q;
    reg                      told_q;         // the bit of limit_i that flips each quarter of a ring

    wire [`BULK_HEADER_W-1:0] header;
    wire [31:0]               crc;
    wire [7:0]                stored;
    wire [15:0]               kept    = tail_q - acked_q;
    wire [15:0]               credit  = host_limit_q - sent_q;   // negative if the limit has shrunk
    wire                      pushes  = valid_i && ready_o;
    wire                      rewinds = host_wanted_q != round_q;
    wire                      quarter = limit_i[ADDRESS_W-2];
    wire [7:0]                octet   = state_q == HEADER ? header_q[7:0]
                                      : state_q == CRC ? ~crc_q[7:0] : stored;

    assign header[`BULK_HEADER_ROUND]   = round_q;
    assign header[`BULK_HEADER_WANTED]  = wanted_i;
    assign header[`BULK_HEADER_RESTART] = !open_i;
    assign header[`BULK_HEADER_VERSION] = `BULK_PACKET_VERSION;
    assign header[`BULK_HEADER_OFFSET]  = sent_q;
    assign header[`BULK_HEADER_ACK]     = ack_i;
    assign header[`BULK_HEADER_LIMIT]   = limit_i;

    bulk_crc check (.crc_i(crc_q), .byte_i(octet), .crc_o(crc));
    bulk_ram #(.WIDTH(8), .DEPTH(BYTES)) ring (
        .clk_i(clk_i), .read_i(1'b1), .read_address_i(sent_q[ADDRESS_W-1:0]), .data_o(stored),
        .write_i(pushes), .write_address_i(tail_q[ADDRESS_W-1:0]), .data_i(data_i)
    );

    wire is_special = octet_q == `BULK_PACKET_MARK || octet_q == `BULK_PACKET_ESCAPE;
    wire escapes    = !is_mark_q && is_special && !escaped_q;

    assign ready_o = !kept[ADDRESS_W];
    assign byte_o  = is_mark_q ? `BULK_PACKET_MARK : escapes ? `BULK_PACKET_ESCAPE
                   : octet_q ^ (escaped_q ? `BULK_PACKET_FLIP : 8'd0);

    // more_q and `stored` follow sent_q a cycle late. Each byte waits at least that long in octet_q.
    `BULK_ASSERT(!send_o && state_q == PAYLOAD && more_q, sent_q != tail_q,
                 "only bytes of the stream may be sent")

    always @(posedge clk_i) begin
        tail_q <= tail_q + {15'd0, pushes};
        more_q <= sent_q != tail_q && credit != 0 && !credit[15] && !rewinds;

        if (send_o) begin
            if (ready_i)
                {send_o, escaped_q} <= {2{escapes}};
        end else begin
            {octet_q, is_mark_q} <= {octet, state_q == IDLE || state_q == CLOSE};
            case (state_q)
                IDLE:
                    if (owes_q || more_q || quarter != told_q) begin
                        {send_o, state_q} <= {1'b1, LOAD};
                        if (rewinds)
                            {sent_q, round_q} <= {acked_q, host_wanted_q};
                    end
                LOAD: begin
                    {header_q, crc_q, owes_q, told_q} <= {header, ~32'd0, rewinds, quarter};
                    {state_q, left_q} <= {HEADER, HEADER_BYTES};
                end
                HEADER: begin
                    {send_o, header_q, crc_q, left_q} <= {1'b1, header_q >> 8, crc, left_q - 1'b1};
                    if (left_q == 1)
                        {state_q, left_q} <= {PAYLOAD, MOST_BYTES};
                end
                PAYLOAD:
                    if (more_q && left_q != 0)
                        {send_o, sent_q, crc_q, left_q} <= {1'b1, sent_q + 1'b1, crc, left_q - 1'b1};
                    else
                        {state_q, left_q} <= {CRC, CRC_BYTES};
                CRC: begin
                    {send_o, crc_q, left_q} <= {1'b1, crc_q >> 8, left_q - 1'b1};
                    if (left_q == 1)
                        state_q <= CLOSE;
                end
                default:
                    {send_o, state_q} <= {1'b1, IDLE};
            endcase
        end

        if (heard_i && open_i) begin
            acked_q       <= header_i[`BULK_HEADER_ACK];
            host_limit_q  <= header_i[`BULK_HEADER_LIMIT];
            host_wanted_q <= header_i[`BULK_HEADER_WANTED];
        end
        // A restart cuts short the packet under way, which the host then takes for a damaged one.
        if (rst_i || restart_i) begin
            {acked_q, sent_q, tail_q, host_limit_q, round_q, host_wanted_q, more_q} <= 0;
            {state_q, send_o, escaped_q, told_q} <= {IDLE, 2'b00, quarter};
        end
        if (heard_i || rst_i)
            owes_q <= !rst_i;
    end

    wire unused = &{1'b0, header_i, kept};
endmodule

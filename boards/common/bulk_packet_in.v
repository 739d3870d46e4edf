// Checks the host's packets, and queues the stream that they carry. bulk_packet.vh has the rules.
//
// A packet's bytes go into the ring as they come, behind its tail. The tail moves over them only
// if the packet proves intact and in order.
`include "bulk_packet.vh"

module bulk_packet_in #(
    parameter BYTES = 8192   // of the ring: a power of two, at most 16,384
) (
    input  wire                      clk_i,
    input  wire                      rst_i,

    // From the serial port, never in two cycles running.
    input  wire                      received_i,
    input  wire [7:0]                byte_i,

    // For one cycle after an intact packet.
    output reg                       heard_o,
    output wire                      restart_o,
    output reg  [`BULK_HEADER_W-1:0] header_o,

    // What the host is to be told.
    output reg                       open_o,
    output reg                       wanted_o,
    output wire [15:0]               ack_o,
    output wire [15:0]               limit_o,

    output reg                       valid_o,
    output wire [7:0]                data_o,
    input  wire                      ready_i
);
    localparam        ADDRESS_W = $clog2(BYTES);
    localparam [3:0]  SHORTEST  = `BULK_PACKET_HEADER_BYTES + `BULK_PACKET_CRC_BYTES;
    localparam [15:0] CRC_BYTES = `BULK_PACKET_CRC_BYTES;
    localparam [31:0] ROOM      = BYTES - `BULK_PACKET_CRC_BYTES;   // a CRC goes into the ring too

    reg [15:0] head_q, tail_q, fill_q;
    reg [31:0] crc_q;
    reg [3:0]  length_q;   // it stops at SHORTEST
    reg        escaped_q, overflowed_q;

    wire [31:0] crc;
    wire [15:0] filled    = fill_q - head_q;
    wire [7:0]  octet     = byte_i ^ (escaped_q ? `BULK_PACKET_FLIP : 8'd0);
    wire        ends      = received_i && byte_i == `BULK_PACKET_MARK;
    wire        escapes   = byte_i == `BULK_PACKET_ESCAPE;
    wire        takes     = received_i && !ends && !escapes;
    wire        in_header = length_q < `BULK_PACKET_HEADER_BYTES;
    wire        is_full   = filled[ADDRESS_W];
    wire        stores    = takes && !in_header && !is_full;
    wire        reads     = head_q != tail_q && (!valid_o || ready_i);

    bulk_crc check (.crc_i(crc_q), .byte_i(octet), .crc_o(crc));
    bulk_ram #(.WIDTH(8), .DEPTH(BYTES)) ring (
        .clk_i(clk_i), .read_i(reads), .read_address_i(head_q[ADDRESS_W-1:0]), .data_o(data_o),
        .write_i(stores), .write_address_i(fill_q[ADDRESS_W-1:0]), .data_i(octet)
    );

    assign restart_o = heard_o && header_o[`BULK_HEADER_RESTART];
    assign ack_o     = tail_q;
    assign limit_o   = head_q + ROOM[15:0];

    always @(posedge clk_i) begin
        if (received_i)
            escaped_q <= escapes;
        if (takes) begin
            crc_q        <= crc;
            length_q     <= length_q + {3'd0, length_q != SHORTEST};
            overflowed_q <= overflowed_q || !in_header && is_full;
            if (in_header)
                header_o <= {octet, header_o[`BULK_HEADER_W-1:8]};
        end
        fill_q  <= in_header ? tail_q : fill_q + {15'd0, stores};
        heard_o <= ends && length_q == SHORTEST && crc_q == `BULK_PACKET_CRC_RESIDUE && !overflowed_q
                   && header_o[`BULK_HEADER_VERSION] == `BULK_PACKET_VERSION;
        if (ends || rst_i)
            {length_q, overflowed_q, crc_q} <= {5'd0, ~32'd0};

        head_q  <= head_q + {15'd0, reads};
        valid_o <= reads || valid_o && !ready_i;

        if (restart_o) begin
            {head_q, tail_q} <= {2{header_o[`BULK_HEADER_OFFSET]}};
            {open_o, wanted_o, valid_o} <= 3'b100;
        end else if (heard_o && open_o) begin
            if (header_o[`BULK_HEADER_OFFSET] == tail_q)
                tail_q <= fill_q - CRC_BYTES;
            else if (header_o[`BULK_HEADER_ROUND] == wanted_o)
                wanted_o <= !wanted_o;
        end

        if (rst_i)
            {head_q, tail_q, escaped_q, heard_o, open_o, wanted_o, valid_o} <= 0;
    end

    wire unused = &{1'b0, filled};
endmodule

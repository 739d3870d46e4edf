// The one port to RAM, shared by the directories. It answers the tiles' reads itself, in order.
//
// It has room for the data of every read that the directories may have outstanding, so RAM never
// has to wait, and the commands always drain.
`include "bulk_message.vh"

module bulk_memory_port #(
    parameter HARTS       = 4,
    parameter DIRECTORIES = 1,
    parameter READS       = 8    // of each directory
) (
    input  wire                                  clk_i,
    input  wire                                  rst_i,

    input  wire [DIRECTORIES-1:0]                commands_i,
    input  wire [DIRECTORIES*`BULK_MEMORY_W-1:0] flits_i,
    output wire [DIRECTORIES-1:0]                pop_o,
    output wire [DIRECTORIES-1:0]                delivered_o,

    output wire                                  down_o,
    output wire [`BULK_DOWN_W-1:0]               down_flit_o,
    output wire [HARTS-1:0]                      down_harts_o,
    input  wire                                  down_pop_i,

    output wire                                  ram_valid_o,
    output wire                                  ram_write_o,
    output wire [`BULK_LINE_W-1:0]               ram_line_o,
    output wire [63:0]                           ram_data_o,
    input  wire                                  ram_ready_i,
    input  wire                                  ram_beat_i,
    input  wire [63:0]                           ram_data_i
);
    wire [`BULK_MEMORY_W-1:0] flit;
    wire [63:0]               data;
    wire [5:0]                hart;
    wire [3:0]                kind;
    wire [2:0]                tag;
    wire [1:0]                source, directory;
    wire                      unused_valid, unused_read_room, unused_data_room;
    reg  [1:0]                beat_q;

    wire taken = ram_valid_o && ram_ready_i;
    wire ends  = down_pop_i && beat_q == 3;

    bulk_merge #(.PORTS(DIRECTORIES), .WIDTH(`BULK_MEMORY_W), .INDEX_W(2)) merge (
        .clk_i(clk_i), .rst_i(rst_i), .valid_i(commands_i), .flits_i(flits_i), .pop_o(pop_o),
        .valid_o(ram_valid_o), .flit_o(flit), .source_o(source), .pop_i(taken)
    );
    bulk_fifo #(.WIDTH(15), .DEPTH(READS * DIRECTORIES)) reads (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(taken && !ram_write_o),
        .data_i({source, flit[`BULK_MEMORY_HART], flit[`BULK_MEMORY_KIND], flit[`BULK_MEMORY_TAG]}),
        .room_o(unused_read_room), .valid_o(unused_valid), .data_o({directory, hart, kind, tag}),
        .pop_i(ends)
    );
    bulk_fifo #(.WIDTH(64), .DEPTH(4 * READS * DIRECTORIES)) beats (
        .clk_i(clk_i), .rst_i(rst_i), .push_i(ram_beat_i), .data_i(ram_data_i),
        .room_o(unused_data_room), .valid_o(down_o), .data_o(data), .pop_i(down_pop_i)
    );

    assign ram_write_o  = flit[`BULK_MEMORY_WRITE];
    assign ram_line_o   = flit[`BULK_MEMORY_LINE];
    assign ram_data_o   = flit[`BULK_MEMORY_DATA];
    assign down_harts_o = 1 << hart;
    assign delivered_o  = ends ? 1 << directory : 0;

    assign down_flit_o[`BULK_DOWN_SLICE] = {24'd0, data};
    assign down_flit_o[`BULK_DOWN_TAG]   = tag;
    assign down_flit_o[`BULK_DOWN_KIND]  = kind;
    assign down_flit_o[`BULK_DOWN_DIR]   = directory;
    assign down_flit_o[`BULK_DOWN_LAST]  = beat_q == 3;

    always @(posedge clk_i)
        beat_q <= rst_i ? 2'd0 : beat_q + {1'b0, down_pop_i};

    wire unused = flit[`BULK_MEMORY_LAST];
endmodule

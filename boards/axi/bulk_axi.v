// The SoC with its loader, for a board whose RAM and devices are on AXI. docs/axi.md is the guide.
// The ports have the names from which the vendors' tools recognise a bus.
`include "bulk_core.vh"
`include "bulk_machine.vh"
`include "bulk_message.vh"

module bulk_axi #(
    parameter [31:0] RAM_ADDRESS  = 32'h8000_0000,   // on the bus; a multiple of 32
    parameter [31:0] DEVICE_BASE  = 32'h4000_0000,
    parameter [31:0] DEVICE_BYTES = 32'h4000_0000,
    parameter        READS        = 8                // under way at most: a power of two, from 2
) (
    input  wire                   aclk,              // at the machine's clock-frequency
    input  wire                   aresetn,
    input  wire                   serial_rx,
    output wire                   serial_tx,
    output wire [2:0]             status,            // {failed, finished, running}
    input  wire [`BULK_HARTS-1:0] interrupts,        // each hart's external one, as a level

    // RAM: AXI4.
    output wire                   m_axi_awid, m_axi_arid,
    output wire [31:0]            m_axi_awaddr, m_axi_araddr,
    output wire [7:0]             m_axi_awlen, m_axi_arlen,
    output wire [2:0]             m_axi_awsize, m_axi_arsize,
    output wire [1:0]             m_axi_awburst, m_axi_arburst,
    output wire [3:0]             m_axi_awcache, m_axi_arcache,
    output wire [2:0]             m_axi_awprot, m_axi_arprot,
    output wire                   m_axi_awvalid, m_axi_arvalid,
    input  wire                   m_axi_awready, m_axi_arready,
    output wire [63:0]            m_axi_wdata,
    output wire [7:0]             m_axi_wstrb,
    output wire                   m_axi_wlast, m_axi_wvalid,
    input  wire                   m_axi_wready,
    input  wire                   m_axi_bid, m_axi_rid,
    input  wire [1:0]             m_axi_bresp, m_axi_rresp,
    input  wire [63:0]            m_axi_rdata,
    input  wire                   m_axi_rlast,
    input  wire                   m_axi_bvalid, m_axi_rvalid,
    output wire                   m_axi_bready, m_axi_rready,

    // Devices: AXI4-Lite.
    output wire [31:0]            m_axil_awaddr, m_axil_araddr,
    output wire [2:0]             m_axil_awprot, m_axil_arprot,
    output wire                   m_axil_awvalid, m_axil_arvalid,
    input  wire                   m_axil_awready, m_axil_arready,
    output wire [31:0]            m_axil_wdata,
    output wire [3:0]             m_axil_wstrb,
    output wire                   m_axil_wvalid,
    input  wire                   m_axil_wready,
    input  wire [1:0]             m_axil_bresp, m_axil_rresp,
    input  wire [31:0]            m_axil_rdata,
    input  wire                   m_axil_bvalid, m_axil_rvalid,
    output wire                   m_axil_bready, m_axil_rready
);
    localparam [7:0] FOUR_BEATS = 3;
    localparam [2:0] EIGHT_BYTES = 3, UNPRIVILEGED_DATA = 0;
    localparam [1:0] INCREMENTING = 1, OKAY = 0;
    localparam [3:0] NORMAL_BUFFERABLE = 4'b0011;   // an interconnect may then change the width

    wire                      rst = !aresetn;
    wire                      stops, valid, write, ready, beat, error, error_write;
    wire                      outside, outside_done, outside_fault;
    wire [`BULK_LINE_W-1:0]   line, error_line, awline, arline;
    wire [63:0]               written, read;
    wire [`BULK_DEVICE_W-1:0] outside_request;
    wire [31:0]               outside_data;

    assign {m_axi_awid, m_axi_arid}       = 0;
    assign {m_axi_awlen, m_axi_arlen}     = {2{FOUR_BEATS}};
    assign {m_axi_awsize, m_axi_arsize}   = {2{EIGHT_BYTES}};
    assign {m_axi_awburst, m_axi_arburst} = {2{INCREMENTING}};
    assign {m_axi_awcache, m_axi_arcache} = {2{NORMAL_BUFFERABLE}};
    assign {m_axi_awprot, m_axi_arprot, m_axil_awprot, m_axil_arprot} = {4{UNPRIVILEGED_DATA}};
    assign {m_axi_bready, m_axi_rready, m_axil_bready, m_axil_rready} = 4'b1111;

    assign m_axi_wstrb   = 8'hff;
    assign m_axi_awaddr  = RAM_ADDRESS + {1'b0, awline, 5'd0};
    assign m_axi_araddr  = RAM_ADDRESS + {1'b0, arline, 5'd0};
    assign m_axil_araddr = m_axil_awaddr;

    bulk_board board (
        .clk_i(aclk), .rst_i(rst), .clock_hz_i(`BULK_CLOCK_HZ), .rx_i(serial_rx), .tx_o(serial_tx),
        .status_o(status), .interrupts_i(interrupts), .stops_o(stops), .ram_valid_o(valid),
        .ram_write_o(write), .ram_line_o(line), .ram_data_o(written), .ram_ready_i(ready),
        .ram_beat_i(beat), .ram_data_i(read), .ram_error_i(error), .ram_error_write_i(error_write),
        .ram_error_line_i(error_line), .outside_o(outside), .outside_request_o(outside_request),
        .outside_done_i(outside_done), .outside_fault_i(outside_fault), .outside_data_i(outside_data)
    );
    bulk_axi_memory #(.READS(READS)) memory (
        .clk_i(aclk), .rst_i(rst), .valid_i(valid), .write_i(write), .line_i(line), .data_i(written),
        .ready_o(ready), .beat_o(beat), .data_o(read), .abandon_i(stops), .error_o(error),
        .error_write_o(error_write), .error_line_o(error_line), .awvalid_o(m_axi_awvalid),
        .awline_o(awline), .awready_i(m_axi_awready), .wvalid_o(m_axi_wvalid), .wdata_o(m_axi_wdata),
        .wlast_o(m_axi_wlast), .wready_i(m_axi_wready), .bvalid_i(m_axi_bvalid),
        .bfailed_i(m_axi_bresp != OKAY), .arvalid_o(m_axi_arvalid), .arline_o(arline),
        .arready_i(m_axi_arready), .rvalid_i(m_axi_rvalid), .rdata_i(m_axi_rdata),
        .rlast_i(m_axi_rlast), .rfailed_i(m_axi_rresp != OKAY)
    );
    bulk_axi_devices #(.BASE(DEVICE_BASE), .BYTES(DEVICE_BYTES)) devices (
        .clk_i(aclk), .rst_i(rst), .valid_i(outside), .request_i(outside_request),
        .done_o(outside_done), .fault_o(outside_fault), .data_o(outside_data),
        .address_o(m_axil_awaddr), .awvalid_o(m_axil_awvalid), .awready_i(m_axil_awready),
        .wvalid_o(m_axil_wvalid), .wdata_o(m_axil_wdata), .wstrb_o(m_axil_wstrb),
        .wready_i(m_axil_wready), .bvalid_i(m_axil_bvalid), .bfailed_i(m_axil_bresp != OKAY),
        .arvalid_o(m_axil_arvalid), .arready_i(m_axil_arready), .rvalid_i(m_axil_rvalid),
        .rdata_i(m_axil_rdata), .rfailed_i(m_axil_rresp != OKAY)
    );

    wire unused = &{1'b0, m_axi_bid, m_axi_rid};
endmodule

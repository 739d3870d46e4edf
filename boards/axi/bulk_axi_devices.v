// The SoC's outside port as an AXI4-Lite manager. An error response is an access fault. So is an
// address outside the window, which never reaches the bus: a stray pointer must not hang it.
`include "bulk_core.vh"

module bulk_axi_devices #(
    parameter [31:0] BASE  = 32'h4000_0000,
    parameter [31:0] BYTES = 32'h4000_0000
) (
    input  wire                      clk_i,
    input  wire                      rst_i,

    // As the ports of bulk_board. If valid_i falls early, the access ends unheeded.
    input  wire                      valid_i,
    input  wire [`BULK_DEVICE_W-1:0] request_i,
    output reg                       done_o,
    output reg                       fault_o,
    output reg  [31:0]               data_o,

    // BREADY and RREADY are always high.
    output reg  [31:0]               address_o,
    output reg                       awvalid_o,
    input  wire                      awready_i,
    output reg                       wvalid_o,
    output reg  [31:0]               wdata_o,
    output reg  [3:0]                wstrb_o,
    input  wire                      wready_i,
    input  wire                      bvalid_i,
    input  wire                      bfailed_i,
    output reg                       arvalid_o,
    input  wire                      arready_i,
    input  wire                      rvalid_i,
    input  wire [31:0]               rdata_i,
    input  wire                      rfailed_i
);
    reg busy_q, abandoned_q;

    wire [31:0] address   = request_i[`BULK_DEVICE_ADDRESS];
    wire        write     = request_i[`BULK_DEVICE_WRITE];
    wire        is_mapped = !request_i[`BULK_DEVICE_CALL] && address - BASE < BYTES;
    wire        starts    = valid_i && !busy_q && !done_o;
    wire        ends      = bvalid_i || rvalid_i;

    always @(posedge clk_i) begin
        if (awready_i)
            awvalid_o <= 1'b0;
        if (wready_i)
            wvalid_o <= 1'b0;
        if (arready_i)
            arvalid_o <= 1'b0;
        if (starts && is_mapped) begin
            {busy_q, awvalid_o, wvalid_o, arvalid_o} <= {1'b1, write, write, !write};
            address_o <= {address[31:2], 2'b00};
            wdata_o   <= request_i[`BULK_DEVICE_DATA];
            wstrb_o   <= request_i[`BULK_DEVICE_STROBE];
        end
        if (ends)
            busy_q <= 1'b0;

        abandoned_q <= busy_q && (abandoned_q || !valid_i);
        done_o      <= starts && !is_mapped || ends && valid_i && !abandoned_q;
        fault_o     <= bvalid_i ? bfailed_i : rvalid_i ? rfailed_i : 1'b1;
        data_o      <= rvalid_i ? rdata_i : 32'd0;

        if (rst_i)
            {busy_q, done_o, awvalid_o, wvalid_o, arvalid_o} <= 0;
    end
endmodule

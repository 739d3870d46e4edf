// The device bus: one access at a time, to the CLINT, the UART or the finisher. Any other address,
// and a semihosting call, goes to the outside port.
`include "bulk_core.vh"
`include "bulk_map.vh"

module bulk_devices #(
    parameter HARTS = 4
) (
    input  wire                            clk_i,
    input  wire                            rst_i,
    input  wire [31:0]                     skip_i,
    input  wire                            hold_i,

    input  wire [HARTS-1:0]                requests_i,
    input  wire [HARTS*`BULK_DEVICE_W-1:0] details_i,
    output reg  [HARTS-1:0]                done_o,
    output reg                             fault_o,
    output reg  [31:0]                     data_o,

    output wire [63:0]                     time_o,
    output wire [HARTS-1:0]                timer_o,
    output wire [HARTS-1:0]                software_o,

    output wire                            tx_valid_o,
    output wire [7:0]                      tx_data_o,
    input  wire                            tx_ready_i,
    input  wire                            rx_valid_i,
    input  wire [7:0]                      rx_data_i,
    output wire                            rx_ready_o,

    output reg                             finished_o,
    output reg  [15:0]                     status_o,

    output wire                            outside_o,
    output reg  [`BULK_DEVICE_W-1:0]       outside_request_o,
    output reg  [5:0]                      outside_hart_o,
    input  wire                            outside_done_i,
    input  wire                            outside_fault_i,
    input  wire [31:0]                     outside_data_i
);
    reg [HARTS-1:0] serving_q;

    wire [HARTS-1:0]          chosen;
    wire [5:0]                chosen_hart;
    wire [`BULK_DEVICE_W-1:0] detail;
    wire                      busy   = serving_q != 0;
    wire                      starts = !busy && done_o == 0 && requests_i != 0 && !hold_i;

    bulk_round_robin #(.WIDTH(HARTS), .INDEX_W(6)) turns (
        .clk_i(clk_i), .rst_i(rst_i), .requests_i(requests_i), .one_hot_o(chosen),
        .index_o(chosen_hart), .served_i(starts)
    );
    bulk_select #(.PORTS(HARTS), .WIDTH(`BULK_DEVICE_W)) select (
        .one_hot_i(chosen), .words_i(details_i), .word_o(detail)
    );

    wire [31:0] address = outside_request_o[`BULK_DEVICE_ADDRESS];
    wire [31:0] data    = outside_request_o[`BULK_DEVICE_DATA];
    wire [3:0]  strobe  = outside_request_o[`BULK_DEVICE_STROBE];
    wire        write   = outside_request_o[`BULK_DEVICE_WRITE];
    wire        mapped  = busy && !outside_request_o[`BULK_DEVICE_CALL];

    wire in_clint    = mapped && (address & -`BULK_CLINT_SIZE) == `BULK_CLINT_BASE;
    wire in_uart     = mapped && (address & -`BULK_UART_SIZE) == `BULK_UART_BASE;
    wire in_finisher = mapped && (address & -`BULK_FINISHER_SIZE) == `BULK_FINISHER_BASE;

    wire [31:0] clint_data;
    wire [7:0]  uart_data;
    wire        uart_ready;

    bulk_clint #(.HARTS(HARTS)) clint (
        .clk_i(clk_i), .rst_i(rst_i), .skip_i(skip_i), .address_i(address[15:2]),
        .data_o(clint_data), .write_i(in_clint && write ? strobe : 4'd0), .data_i(data),
        .time_o(time_o), .timer_o(timer_o), .software_o(software_o)
    );
    bulk_uart uart (
        .clk_i(clk_i), .rst_i(rst_i), .select_i(in_uart), .address_i(address[2:0]),
        .write_i(write), .data_i(data[7:0]), .data_o(uart_data), .ready_o(uart_ready),
        .tx_valid_o(tx_valid_o), .tx_data_o(tx_data_o), .tx_ready_i(tx_ready_i),
        .rx_valid_i(rx_valid_i), .rx_data_i(rx_data_i), .rx_ready_o(rx_ready_o)
    );

    assign outside_o = busy && !in_clint && !in_uart && !in_finisher;

    wire ends = in_clint || in_finisher || in_uart && uart_ready || outside_o && outside_done_i;
    wire fails = data[15:0] == `BULK_FINISHER_FAIL;

    always @(posedge clk_i) begin
        if (starts)
            {serving_q, outside_request_o, outside_hart_o} <= {chosen, detail, chosen_hart};
        if (ends) begin
            serving_q <= 0;
            fault_o   <= outside_o && outside_fault_i;
            data_o    <= outside_o ? outside_data_i : in_clint ? clint_data
                       : in_uart ? {24'd0, uart_data} << {address[1:0], 3'd0} : 32'd0;
        end
        done_o <= ends ? serving_q : 0;
        if (in_finisher && write && address[11:0] == 0 && !finished_o
            && (fails || data[15:0] == `BULK_FINISHER_PASS))
            {finished_o, status_o} <= {1'b1, fails && strobe[3] ? data[31:16] : 16'd0};
        if (rst_i)
            {serving_q, done_o, finished_o, status_o} <= 0;
    end
endmodule

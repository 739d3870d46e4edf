// The ULX3S with an LFE5U-85F. The power button resets it.
module bulk_top (
    input  wire        clk_25mhz,
    input  wire        reset_n,
    input  wire        serial_rx,
    output wire        serial_tx,
    output wire [2:0]  led,
    output wire        wifi_gpio0,
    output wire        sdram_clk, sdram_cke, sdram_cs_n, sdram_ras_n, sdram_cas_n, sdram_we_n,
    output wire [1:0]  sdram_ba, sdram_dqm,
    output wire [12:0] sdram_a,
    inout  wire [15:0] sdram_dq
);
    wire       clk, locked;
    wire [2:0] status;

    assign led = status;
    assign wifi_gpio0 = 1'b1;   // or the ESP32 takes over the board
    assign {sdram_cke, sdram_cs_n, sdram_dqm} = 4'b1000;

    bulk_pll pll (.clkin(clk_25mhz), .clkout0(clk), .locked(locked));
    ODDRX1F inverted_clock (.SCLK(clk), .RST(1'b0), .D0(1'b0), .D1(1'b1), .Q(sdram_clk));
    bulk_board board (
        .clk_i(clk), .locked_i(locked && reset_n), .rx_i(serial_rx), .tx_o(serial_tx),
        .status_o(status), .sdram_command_o({sdram_ras_n, sdram_cas_n, sdram_we_n}),
        .sdram_bank_o(sdram_ba), .sdram_address_o(sdram_a), .sdram_dq_io(sdram_dq)
    );
endmodule

// The iCESugar-Pro, with an LFE5U-25F. Its LEDs light when low.
module bulk_top (
    input  wire        clk_25mhz,
    input  wire        reset_n,
    input  wire        serial_rx,
    output wire        serial_tx,
    output wire [2:0]  led,
    output wire        sdram_clk, sdram_cke, sdram_cs_n, sdram_ras_n, sdram_cas_n, sdram_we_n,
    output wire [1:0]  sdram_ba, sdram_dqm,
    output wire [12:0] sdram_a,
    inout  wire [15:0] sdram_dq
);
    wire [2:0] status;

    assign led = ~status;
    assign {sdram_cke, sdram_cs_n} = 2'b10;

    bulk_ecp5 ecp5 (
        .crystal_i(clk_25mhz), .reset_n_i(reset_n), .rx_i(serial_rx), .tx_o(serial_tx),
        .status_o(status), .sdram_clk_o(sdram_clk),
        .sdram_command_o({sdram_ras_n, sdram_cas_n, sdram_we_n}), .sdram_bank_o(sdram_ba),
        .sdram_address_o(sdram_a), .sdram_dqm_o(sdram_dqm), .sdram_dq_io(sdram_dq)
    );
endmodule

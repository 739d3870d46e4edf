// A serial port, 8N1. Phase accumulators keep any baud rate up to a quarter of the clock.
module bulk_serial #(
    parameter CLOCK_HZ = 50_000_000,
    parameter BAUD     = 3_000_000
) (
    input  wire       clk_i,
    input  wire       rst_i,
    input  wire       rx_i,
    output wire       tx_o,

    output reg        received_o,
    output reg  [7:0] byte_o,
    input  wire       send_i,
    input  wire [7:0] byte_i,
    output wire       ready_o
);
    localparam [31:0] STEP = ((BAUD / 100) << 12) / (CLOCK_HZ / 1600);   // in 65,536ths of a bit

    reg [1:0]  line_q;
    reg [3:0]  rx_left_q, tx_left_q;
    reg [15:0] rx_phase_q, tx_phase_q;
    reg [8:0]  tx_q = 9'h1ff;

    wire [16:0] rx_phase = {1'b0, rx_phase_q} + STEP[16:0], tx_phase = {1'b0, tx_phase_q} + STEP[16:0];

    assign tx_o    = tx_q[0];
    assign ready_o = tx_left_q == 0;

    always @(posedge clk_i) begin
        line_q     <= {line_q[0], rx_i};
        received_o <= rx_left_q == 1 && rx_phase[16] && line_q[1];
        rx_phase_q <= rx_left_q == 0 ? 16'h8000 : rx_phase[15:0];
        if (rx_left_q == 0 && !line_q[1])
            rx_left_q <= 10;
        else if (rx_left_q != 0 && rx_phase[16]) begin
            rx_left_q <= rx_left_q == 10 && line_q[1] ? 4'd0 : rx_left_q - 1'b1;
            if (rx_left_q != 1)
                byte_o <= {line_q[1], byte_o[7:1]};
        end

        tx_phase_q <= ready_o ? 16'd0 : tx_phase[15:0];
        if (ready_o && send_i)
            {tx_left_q, tx_q} <= {4'd10, byte_i, 1'b0};
        else if (!ready_o && tx_phase[16])
            {tx_left_q, tx_q} <= {tx_left_q - 1'b1, 1'b1, tx_q[8:1]};

        if (rst_i)
            {line_q, rx_left_q, tx_left_q, tx_q, received_o} <= {2'b11, 8'd0, 9'h1ff, 1'b0};
    end
endmodule

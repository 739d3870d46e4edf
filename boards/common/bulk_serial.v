// A serial port, 8N1, at any baud rate up to a quarter of the clock.
module bulk_serial #(
    parameter BAUD = 3_000_000
) (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [31:0] clock_hz_i,
    input  wire        rx_i,
    output wire        tx_o,

    output reg         received_o,
    output reg  [7:0]  byte_o,
    input  wire        send_i,
    input  wire [7:0]  byte_i,
    output wire        ready_o
);
    localparam [3:0] FRAME_BITS = 10;

    reg [1:0] line_q;                 // synchronises rx_i
    reg [3:0] rx_left_q, tx_left_q;   // bits
    reg [8:0] tx_q = 9'h1ff;

    wire rx_samples, tx_shifts;
    wire level = line_q[1];

    bulk_ticker #(.RATE(BAUD), .HALFWAY(1)) rx_ticker (
        .clk_i(clk_i), .clock_hz_i(clock_hz_i), .run_i(rx_left_q != 0), .tick_o(rx_samples)
    );
    bulk_ticker #(.RATE(BAUD)) tx_ticker (
        .clk_i(clk_i), .clock_hz_i(clock_hz_i), .run_i(!ready_o), .tick_o(tx_shifts)
    );

    assign tx_o    = tx_q[0];
    assign ready_o = tx_left_q == 0;

    always @(posedge clk_i) begin
        line_q     <= {line_q[0], rx_i};
        received_o <= rx_samples && rx_left_q == 1 && level;
        if (rx_left_q == 0 && !level)
            rx_left_q <= FRAME_BITS;
        else if (rx_samples) begin
            // A start bit that has gone by its middle was a glitch.
            rx_left_q <= rx_left_q == FRAME_BITS && level ? 4'd0 : rx_left_q - 1'b1;
            if (rx_left_q != 1)
                byte_o <= {level, byte_o[7:1]};
        end

        if (ready_o && send_i)
            {tx_left_q, tx_q} <= {FRAME_BITS, byte_i, 1'b0};
        else if (tx_shifts)
            {tx_left_q, tx_q} <= {tx_left_q - 1'b1, 1'b1, tx_q[8:1]};

        if (rst_i)
            {line_q, rx_left_q, tx_left_q, tx_q, received_o} <= {2'b11, 8'd0, 9'h1ff, 1'b0};
    end
endmodule

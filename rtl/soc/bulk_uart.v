// The registers of a 16550, in front of two byte streams. The line's speed belongs to whatever
// carries the streams. It has no interrupt line, but says which interrupt it would raise, because a
// driver that polls goes by that.
module bulk_uart (
    input  wire       clk_i,
    input  wire       rst_i,

    input  wire       select_i,
    input  wire [2:0] address_i,
    input  wire       write_i,
    input  wire [7:0] data_i,
    output reg  [7:0] data_o,
    output wire       ready_o,     // a byte to send waits for the one before it

    output reg        tx_valid_o,
    output reg  [7:0] tx_data_o,
    input  wire       tx_ready_i,
    input  wire       rx_valid_i,
    input  wire [7:0] rx_data_i,
    output wire       rx_ready_o
);
    reg [7:0]  line_control_q, scratch_q;
    reg [15:0] divisor_q;
    reg [4:0]  modem_control_q;
    reg [3:0]  enables_q;
    reg        fifos_q;

    wire latch   = line_control_q[7];
    wire is_data = address_i == 0 && !latch;

    localparam [3:0] NO_INTERRUPT = 4'h1, TRANSMITTER_EMPTY = 4'h2, DATA_RECEIVED = 4'h4;

    wire [3:0] interrupt = enables_q[0] && rx_valid_i ? DATA_RECEIVED
                         : enables_q[1] && !tx_valid_o ? TRANSMITTER_EMPTY : NO_INTERRUPT;

    assign ready_o    = !(is_data && write_i && tx_valid_o);
    assign rx_ready_o = select_i && is_data && !write_i;

    always @*
        case (address_i)
            3'd0: data_o = latch ? divisor_q[7:0] : rx_valid_i ? rx_data_i : 8'd0;
            3'd1: data_o = latch ? divisor_q[15:8] : {4'd0, enables_q};
            3'd2: data_o = {fifos_q, fifos_q, 2'd0, interrupt};
            3'd3: data_o = line_control_q;
            3'd4: data_o = {3'd0, modem_control_q};
            3'd5: data_o = {1'b0, !tx_valid_o, !tx_valid_o, 4'd0, rx_valid_i};
            3'd6: data_o = 8'hb0;
            3'd7: data_o = scratch_q;
        endcase

    always @(posedge clk_i) begin
        if (tx_ready_i)
            tx_valid_o <= 1'b0;
        if (select_i && write_i && ready_o)
            case (address_i)
                3'd0: if (latch) divisor_q[7:0] <= data_i; else {tx_valid_o, tx_data_o} <= {1'b1, data_i};
                3'd1: if (latch) divisor_q[15:8] <= data_i; else enables_q <= data_i[3:0];
                3'd2: fifos_q <= data_i[0];
                3'd3: line_control_q <= data_i;
                3'd4: modem_control_q <= data_i[4:0];
                3'd7: scratch_q <= data_i;
                default: ;
            endcase
        if (rst_i) begin
            {tx_valid_o, tx_data_o, line_control_q, scratch_q, enables_q, fifos_q} <= 0;
            {divisor_q, modem_control_q} <= {16'd12, 5'd8};
        end
    end
endmodule

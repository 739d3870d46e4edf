// Restoring division, a bit in each cycle. Leading zero bytes of the dividend take one cycle each.
module bulk_divider (
    input  wire        clk_i,
    input  wire        run_i,      // held with the operands until done_o; low abandons the work
    input  wire        signed_i,
    input  wire        remainder_i,
    input  wire [31:0] a_i,
    input  wire [31:0] b_i,
    output wire        done_o,
    output wire [31:0] result_o
);
    reg        busy_q, negate_q;
    reg        leading_q;    // only zeros of the dividend have been seen
    reg [5:0]  bits_q;       // of the dividend that are left
    reg [31:0] quotient_q;   // the dividend shifts out at the top as the quotient shifts in
    reg [31:0] remainder_q, divisor_q;

    wire        a_negative = signed_i && a_i[31];
    wire        b_negative = signed_i && b_i[31];
    wire [33:0] difference = {1'b0, remainder_q, quotient_q[31]} - {2'd0, divisor_q};
    wire        fits       = !difference[33];
    wire [31:0] magnitude  = remainder_i ? remainder_q : quotient_q;

    assign done_o   = busy_q && bits_q == 0;
    assign result_o = negate_q ? -magnitude : magnitude;

    always @(posedge clk_i) begin
        busy_q <= run_i && !done_o;
        if (!busy_q) begin
            if (run_i) begin
                quotient_q  <= a_negative ? -a_i : a_i;
                divisor_q   <= b_negative ? -b_i : b_i;
                remainder_q <= 0;
                // Dividing by zero gives all ones: every step must fit, and the sign stays.
                negate_q    <= remainder_i ? a_negative : a_negative != b_negative && b_i != 0;
                leading_q   <= b_i != 0;
                bits_q      <= 32;
            end
        end else if (leading_q && quotient_q[31:24] == 0) begin
            quotient_q <= quotient_q << 8;
            bits_q     <= bits_q - 6'd8;
        end else begin
            remainder_q <= fits ? difference[31:0] : {remainder_q[30:0], quotient_q[31]};
            quotient_q  <= {quotient_q[30:0], fits};
            leading_q   <= 1'b0;
            bits_q      <= bits_q - 1'b1;
        end
    end

    wire unused = difference[32];
endmodule

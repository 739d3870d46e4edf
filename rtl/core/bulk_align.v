// Takes a load's bytes out of their word in the retire stage, and extends them. The value is
// forwarded to a branch in the same cycle, so which bytes they are is decoded a stage early.
module bulk_align (
    input  wire        clk_i,

    input  wire        m_advances_i,
    input  wire        m_is_access_i,   // or else the word is left as it is
    input  wire [1:0]  m_offset_i,
    input  wire        m_is_word_i,
    input  wire        m_is_half_i,
    input  wire        m_zero_extends_i,

    input  wire [31:0] ret_word_i,
    output wire [31:0] ret_value_o
);
    wire       m_narrow   = m_is_access_i && !m_is_word_i;
    wire [1:0] m_top_byte = m_offset_i | {1'b0, m_is_half_i};

    reg       narrow_q, byte_q;
    reg [1:0] offset_q;
    reg [3:0] sign_byte_q;   // a bit for the byte whose top bit is extended, if any

    always @(posedge clk_i)
        if (m_advances_i) begin
            narrow_q    <= m_narrow;
            byte_q      <= m_narrow && !m_is_half_i;
            offset_q    <= m_narrow ? m_offset_i : 2'd0;
            sign_byte_q <= {3'd0, !m_zero_extends_i} << m_top_byte;
        end

    wire sign = (sign_byte_q & {ret_word_i[31], ret_word_i[23], ret_word_i[15], ret_word_i[7]}) != 0;

    assign ret_value_o[7:0]   = ret_word_i[8*offset_q +: 8];
    assign ret_value_o[15:8]  = byte_q ? {8{sign}} : offset_q[1] ? ret_word_i[31:24] : ret_word_i[15:8];
    assign ret_value_o[31:16] = narrow_q ? {16{sign}} : ret_word_i[31:16];
endmodule

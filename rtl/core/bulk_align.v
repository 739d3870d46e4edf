// Takes a load's bytes out of their word in W, and extends them. The value is forwarded to a branch
// in the same cycle, so which bytes they are is decoded in M.
module bulk_align (
    input  wire        clk_i,

    input  wire        m_passes_i,
    input  wire        m_loads_i,    // or else the word is left as it is
    input  wire [1:0]  m_offset_i,
    input  wire [2:0]  m_funct3_i,

    input  wire [31:0] word_i,
    output wire [31:0] value_o
);
    wire narrow = m_loads_i && !m_funct3_i[1];

    reg       narrow_q, byte_q;
    reg [1:0] offset_q;
    reg [3:0] signs_q;   // the byte whose top bit is extended, if any

    always @(posedge clk_i)
        if (m_passes_i) begin
            narrow_q <= narrow;
            byte_q   <= narrow && !m_funct3_i[0];
            offset_q <= narrow ? m_offset_i : 2'd0;
            signs_q  <= {3'd0, !m_funct3_i[2]} << (m_offset_i | {1'b0, m_funct3_i[0]});
        end

    wire sign = (signs_q & {word_i[31], word_i[23], word_i[15], word_i[7]}) != 0;

    assign value_o[7:0]   = word_i[8*offset_q +: 8];
    assign value_o[15:8]  = byte_q ? {8{sign}} : offset_q[1] ? word_i[31:24] : word_i[15:8];
    assign value_o[31:16] = narrow_q ? {16{sign}} : word_i[31:16];
endmodule

// Takes a load's bytes out of their word, and extends them.
module bulk_align (
    input  wire [31:0] word_i,
    input  wire [1:0]  offset_i,
    input  wire [2:0]  funct3_i,
    output wire [31:0] value_o
);
    wire [15:0] half  = offset_i[1] ? word_i[31:16] : word_i[15:0];
    wire [7:0]  octet = offset_i[0] ? half[15:8] : half[7:0];

    assign value_o = funct3_i[1] ? word_i
                   : funct3_i[0] ? {{16{!funct3_i[2] && half[15]}}, half}
                                 : {{24{!funct3_i[2] && octet[7]}}, octet};
endmodule

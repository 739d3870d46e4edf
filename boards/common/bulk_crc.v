// Takes one byte into the register of zlib's CRC-32, which starts as all ones.
module bulk_crc (
    input  wire [31:0] crc_i,
    input  wire [7:0]  byte_i,
    output reg  [31:0] crc_o
);
    localparam [31:0] POLYNOMIAL = 32'hedb8_8320;

    integer i;
    always @* begin
        crc_o = crc_i ^ {24'd0, byte_i};
        for (i = 0; i < 8; i = i + 1)
            crc_o = crc_o >> 1 ^ (crc_o[0] ? POLYNOMIAL : 32'd0);
    end
endmodule

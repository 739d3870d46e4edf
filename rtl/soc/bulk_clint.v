// The core-local interruptor: mtime, and each hart's mtimecmp and software interrupt.
`include "bulk_map.vh"

module bulk_clint #(
    parameter HARTS = 4
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire [31:0]      skip_i,

    input  wire [15:2]      address_i,
    output reg  [31:0]      data_o,
    input  wire [3:0]       write_i,
    input  wire [31:0]      data_i,

    output reg  [63:0]      time_o,
    output reg  [HARTS-1:0] timer_o,
    output reg  [HARTS-1:0] software_o
);
    localparam [15:0] MSIP = `BULK_CLINT_MSIP, MTIMECMP = `BULK_CLINT_MTIMECMP, MTIME = `BULK_CLINT_MTIME;

    reg  [64*HARTS-1:0] compare_q;
    wire [7:0]          lanes = {4'd0, write_i} << {address_i[2], 2'd0};

    integer b, h, r;
    always @* begin
        data_o = address_i[15:3] == MTIME[15:3] ? time_o[32*address_i[2] +: 32] : 32'd0;
        for (r = 0; r < HARTS; r = r + 1) begin
            if (address_i == MSIP[15:2] + r[13:0])
                data_o = {31'd0, software_o[r]};
            if (address_i[15:3] == MTIMECMP[15:3] + r[12:0])
                data_o = address_i[2] ? compare_q[64*r+32 +: 32] : compare_q[64*r +: 32];
        end
    end

    always @(posedge clk_i) begin
        time_o <= time_o + {32'd0, skip_i} + 1'b1;
        for (h = 0; h < HARTS; h = h + 1)
            timer_o[h] <= time_o >= compare_q[64*h +: 64];
        if (write_i != 0) begin
            for (b = 0; b < 8; b = b + 1) begin
                if (lanes[b] && address_i[15:3] == MTIME[15:3])
                    time_o[8*b +: 8] <= data_i[8*(b%4) +: 8];
                for (h = 0; h < HARTS; h = h + 1)
                    if (lanes[b] && address_i[15:3] == MTIMECMP[15:3] + h[12:0])
                        compare_q[64*h+8*b +: 8] <= data_i[8*(b%4) +: 8];
            end
            for (h = 0; h < HARTS; h = h + 1)
                if (write_i[0] && address_i == MSIP[15:2] + h[13:0])
                    software_o[h] <= data_i[0];
        end
        if (rst_i) begin
            time_o     <= 0;
            compare_q  <= 0;
            software_o <= 0;
        end
    end
endmodule

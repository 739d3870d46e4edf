// Which of a write buffer's ready entries goes to the L1 next, and whether it is time.
//
//   Rule   Entry           When, unless an access waits for it
//   eager  the first       half of the entries are in use, or some have been for 7 cycles
//   lazy   the oldest      8 entries are in use, or it is 50,000 cycles old
//
// The lazy rule is that of the fence paper's Table 1.
module bulk_drain_order #(
    parameter DEPTH   = 16,
    parameter LAZY    = 0,
    parameter INDEX_W = $clog2(DEPTH)
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire [DEPTH-1:0]   valid_i,
    input  wire [DEPTH-1:0]   added_i,
    input  wire [DEPTH-1:0]   ready_i,
    output wire [DEPTH-1:0]   next_o,
    output wire [INDEX_W-1:0] next_index_o,
    output wire               due_o
);
    reg [INDEX_W:0] count, count_q;

    integer n;
    always @* begin
        count = 0;
        for (n = 0; n < DEPTH; n = n + 1)
            count = count + {{INDEX_W{1'b0}}, valid_i[n]};
    end

    always @(posedge clk_i)
        count_q <= count;

    genvar i;
    generate if (LAZY) begin : lazy
        localparam [INDEX_W:0] RETIRE_AT = 8;
        localparam [15:0]      AGE_LIMIT = 50000;

        reg  [15:0] clock_q;   // runs while there are entries
        wire [15:0] births [0:DEPTH-1];
        wire [15:0] age = clock_q - births[next_index_o];

        for (i = 0; i < DEPTH; i = i + 1) begin : entries
            reg [DEPTH-1:0] elders_q;
            reg [15:0]      birth_q;

            assign next_o[i] = ready_i[i] && (elders_q & ready_i) == 0;
            assign births[i] = birth_q;

            always @(posedge clk_i) begin
                elders_q <= added_i[i] ? valid_i : elders_q & valid_i;
                if (added_i[i])
                    birth_q <= clock_q;
            end
        end

        bulk_encode #(.WIDTH(DEPTH)) encode (.one_hot_i(next_o), .index_o(next_index_o));

        assign due_o = count_q >= RETIRE_AT || age >= AGE_LIMIT;

        always @(posedge clk_i)
            clock_q <= rst_i ? 16'd0 : clock_q + {15'd0, valid_i != 0};
    end else begin : eager
        localparam [2:0] AGE_LIMIT = 7;

        reg [2:0] age_q;

        bulk_pick #(.WIDTH(DEPTH)) pick (.bits_i(ready_i), .one_hot_o(next_o), .index_o(next_index_o));

        assign due_o = count_q >= DEPTH / 2 || age_q == AGE_LIMIT;

        always @(posedge clk_i)
            age_q <= valid_i == 0 || rst_i ? 3'd0 : age_q + {2'd0, age_q != AGE_LIMIT};

        wire unused = &{1'b0, added_i};
    end endgenerate
endmodule

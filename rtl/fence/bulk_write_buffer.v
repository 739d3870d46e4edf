// Stores that have retired but not performed. An entry is one word, and no two entries have the
// same word, so a store either combines with its entry or waits for it to leave.
module bulk_write_buffer #(
    parameter DEPTH   = 16,
    parameter LAZY    = 0,
    parameter INDEX_W = $clog2(DEPTH)
) (
    input  wire             clk_i,
    input  wire             rst_i,
    input  wire             exempt_i,       // fences do not apply to this buffer
    input  wire [2:0]       head_i,         // the epoch that may perform
    input  wire [2:0]       tail_i,         // the epoch of new stores
    input  wire             speculating_i,

    // Forwarding, in the memory stage.
    input  wire [30:2]      m_address_i,
    output wire [3:0]       m_strobe_o,
    output wire [31:0]      m_data_o,

    // The access in the retire stage.
    input  wire [30:2]      ret_address_i,
    output wire             match_o,
    output wire [3:0]       match_strobe_o,
    output wire             combinable_o,
    output wire             full_o,
    input  wire             store_i,
    input  wire             parks_i,
    input  wire [3:0]       strobe_i,
    input  wire [31:0]      data_i,

    // An entry is picked in the execute stage. It is parked until it fails for a passing reason,
    // or a fill comes.
    input  wire             urgent_i,       // some access waits for a store
    output wire             ready_o,
    output wire [30:2]      pick_address_o,
    input  wire             pick_i,
    input  wire             performed_i,    // the match in the retire stage
    input  wire             failed_i,
    output wire             exhausted_o,    // that match has failed 31 times
    input  wire             unpark_i,
    input  wire             unpark_all_i,
    output wire [31:0]      match_data_o,

    input  wire             fence_i,        // later loads wait for what is here now
    input  wire             confirm_i,
    input  wire             discard_i,
    output wire             any_o,
    output wire             in_head_o,      // these four leave out an exempt buffer
    output wire             in_tail_o,
    output wire             fenced_o,
    output wire             speculative_o
);
    reg [30:2]        addresses_q [0:DEPTH-1];
    reg [31:0]        data_q [0:DEPTH-1];
    reg [3:0]         strobes_q [0:DEPTH-1];
    reg [2:0]         epochs_q [0:DEPTH-1];
    reg [4:0]         failures_q [0:DEPTH-1];
    reg [DEPTH-1:0]   valid_q, parked_q, fenced_q, speculative_q, match_q;

    wire [DEPTH-1:0]   m_match, in_head, in_tail, vacant, picked;
    wire [INDEX_W-1:0] m_index, match_index, vacant_index, pick_index;
    wire [DEPTH-1:0]   match = match_q & valid_q;
    wire               due;

    genvar i;
    generate for (i = 0; i < DEPTH; i = i + 1) begin : entries
        assign m_match[i] = valid_q[i] && addresses_q[i] == m_address_i;
        assign in_head[i] = exempt_i || epochs_q[i] == head_i;
        assign in_tail[i] = exempt_i || epochs_q[i] == tail_i;
    end endgenerate

    wire [DEPTH-1:0] ready = valid_q & in_head & ~parked_q & ~speculative_q;

    bulk_encode #(.WIDTH(DEPTH)) encode_m (.one_hot_i(m_match), .index_o(m_index));
    bulk_encode #(.WIDTH(DEPTH)) encode_ret (.one_hot_i(match), .index_o(match_index));
    bulk_pick #(.WIDTH(DEPTH)) pick_vacant (.bits_i(~valid_q), .one_hot_o(vacant), .index_o(vacant_index));

    assign m_strobe_o     = m_match != 0 ? strobes_q[m_index] : 4'd0;
    assign m_data_o       = data_q[m_index];
    assign match_o        = match != 0;
    assign match_strobe_o = match_o ? strobes_q[match_index] : 4'd0;
    assign match_data_o   = data_q[match_index];
    assign combinable_o   = (match & in_tail & (speculating_i ? speculative_q : ~speculative_q)) != 0;
    assign full_o         = &valid_q;
    assign any_o          = valid_q != 0;
    assign in_head_o      = !exempt_i && (valid_q & in_head) != 0;
    assign in_tail_o      = !exempt_i && (valid_q & in_tail) != 0;
    assign fenced_o       = (valid_q & fenced_q) != 0;
    assign speculative_o  = !exempt_i && (valid_q & speculative_q) != 0;
    assign pick_address_o = addresses_q[pick_index];

    wire [DEPTH-1:0]   added   = store_i && !match_o ? vacant : 0;
    wire [DEPTH-1:0]   removed = (performed_i ? match : 0) | (discard_i ? speculative_q : 0);
    wire [INDEX_W-1:0] index   = match_o ? match_index : vacant_index;
    wire [31:0]        mask    = {{8{strobe_i[3]}}, {8{strobe_i[2]}}, {8{strobe_i[1]}}, {8{strobe_i[0]}}};

    bulk_drain_order #(.DEPTH(DEPTH), .LAZY(LAZY)) drain_order (
        .clk_i(clk_i), .rst_i(rst_i), .valid_i(valid_q), .added_i(added), .ready_i(ready),
        .next_o(picked), .next_index_o(pick_index), .due_o(due)
    );

    // Stores wait for more to combine with, unless they are waited for.
    assign ready_o     = ready != 0 && (urgent_i || due);
    assign exhausted_o = match_o && &failures_q[match_index];

    always @(posedge clk_i) begin
        if (store_i) begin
            addresses_q[index] <= ret_address_i;
            data_q[index]      <= data_i & mask | (match_o ? match_data_o & ~mask : 32'd0);
            strobes_q[index]   <= strobe_i | match_strobe_o;
            epochs_q[index]    <= tail_i;
        end
        if (match_o ? failed_i && !exhausted_o : store_i)
            failures_q[index] <= match_o ? failures_q[index] + 1'b1 : 5'd0;
        match_q       <= m_match | (m_address_i == ret_address_i ? added : 0);
        valid_q       <= rst_i ? 0 : valid_q & ~removed | added;
        parked_q      <= (unpark_all_i ? 0 : parked_q & ~added & ~(unpark_i ? match : 0))
                         | (parks_i ? added : 0) | (pick_i ? picked : 0);
        fenced_q      <= fence_i && !exempt_i ? valid_q : fenced_q & ~added;
        speculative_q <= confirm_i ? 0 : speculative_q & ~added | (speculating_i ? added : 0);
    end
endmodule

// The BDM's signatures: R and W for each of two chunks, and a remote W. An ask takes effect in the
// cycle after it is made, and its result is registered at the end of that cycle.
`include "bulk_access.vh"
`include "bulk_message.vh"

module bulk_footprints #(
    parameter BITS        = 2048,
    parameter DIRECTORIES = 1,
    parameter STRIPE      = 11,
    parameter WORDS       = BITS / 64
) (
    input  wire                     clk_i,
    input  wire                     rst_i,
    input  wire [1:0]               clear_i,

    input  wire [3:0]               ask_i,
    input  wire [`BULK_LINE_W-1:0]  line_i,
    input  wire [`BULK_SLICE_W-1:0] slice_i,
    input  wire [1:0]               into_r_i,
    input  wire [1:0]               into_w_i,
    input  wire [1:0]               writers_i,     // the chunks that have written the line
    output wire [1:0]               inserting_o,
    output reg                      hit_o,
    output wire [1:0]               victims_o,
    output wire                     evicted_o,

    // The closed chunk, for the scanner.
    input  wire                     closed_i,      // its number
    input  wire                     scanning_i,
    input  wire                     scans_r_i,
    input  wire [23:0]              scan_indexes_i,
    output wire [63:0]              scan_words_o,
    output wire [4*WORDS-1:0]       r_used_o,
    output wire [4*WORDS-1:0]       w_used_o,
    output wire [3:0]               reads_o,       // the directories whose ranges it touched
    output wire [3:0]               writes_o,

    // Bank 0 of the remote W, for the expander.
    input  wire [5:0]               remote_index_i,
    output wire [15:0]              remote_word_o,
    output wire [WORDS-1:0]         remote_used_o,
    output wire [WORDS-1:0]         remote_zone_used_o
);
    reg [3:0]  ask_q, home_q;
    reg [1:0]  into_r_q, into_w_q, writers_q;
    reg [23:0] indexes_q;
    reg [63:0] words_q;

    wire [23:0] indexes;
    wire [63:0] words;
    wire        receives = ask_i == `BULK_ASK_SLICE || ask_i == `BULK_ASK_LAST_SLICE;
    wire        received = ask_q == `BULK_ASK_SLICE || ask_q == `BULK_ASK_LAST_SLICE;

    bulk_hash #(.BITS(BITS)) hash (.line_i(line_i), .indexes_o(indexes), .words_o(words));

    always @(posedge clk_i) begin
        ask_q     <= rst_i ? `BULK_ASK_NOTHING : ask_i;
        into_r_q  <= rst_i ? 2'd0 : into_r_i;
        into_w_q  <= rst_i ? 2'd0 : into_w_i;
        writers_q <= writers_i;
        home_q    <= 4'd1 << ({6'd0, line_i} >> STRIPE) % DIRECTORIES;

        indexes_q <= receives ? slice_i[`BULK_SLICE_INDEXES] : indexes;
        words_q   <= receives ? slice_i[`BULK_SLICE_WORDS] : words;
    end

    // ---- R and W
    wire [63:0]        r_words [0:1], w_words [0:1];
    wire [4*WORDS-1:0] r_used [0:1], w_used [0:1];
    wire [3:0]         reads [0:1], writes [0:1];
    wire [1:0]         uses;    // the chunk has read or written the line
    wire [1:0]         meets;   // its R or its W intersects the remote W, as far as that has come

    genvar c;
    generate for (c = 0; c < 2; c = c + 1) begin : chunks
        wire [23:0] at = scanning_i && closed_i == c ? scan_indexes_i : indexes_q;
        wire [3:0]  r_hits, w_hits;
        reg  [3:0]  reads_q, writes_q;

        // Two signatures intersect if all four banks do. These are the banks that have so far.
        reg  [3:0]  r_met_q, w_met_q;

        bulk_signature #(.BITS(BITS)) r (
            .clk_i(clk_i), .clear_i(clear_i[c]), .insert_i(into_r_q[c]), .indexes_i(at),
            .words_i(words_q), .hits_o(r_hits), .words_o(r_words[c]), .used_o(r_used[c])
        );
        bulk_signature #(.BITS(BITS)) w (
            .clk_i(clk_i), .clear_i(clear_i[c]), .insert_i(into_w_q[c]), .indexes_i(at),
            .words_i(words_q), .hits_o(w_hits), .words_o(w_words[c]), .used_o(w_used[c])
        );

        // A private write is in neither signature.
        assign uses[c]   = &r_hits || &w_hits || writers_q[c];
        assign meets[c]  = &(r_met_q | r_hits) || &(w_met_q | w_hits);
        assign reads[c]  = reads_q;
        assign writes[c] = writes_q;

        always @(posedge clk_i) begin
            if (received)
                {r_met_q, w_met_q} <= {r_met_q | r_hits, w_met_q | w_hits};
            if (ask_q == `BULK_ASK_BEGIN)
                {r_met_q, w_met_q} <= 0;
            if (into_r_q[c])
                reads_q <= reads_q | home_q;
            if (into_w_q[c])
                writes_q <= writes_q | home_q;
            if (clear_i[c])
                {reads_q, writes_q} <= 0;
        end
    end endgenerate

    // ---- The remote W
    wire [3:0]         remote_hits;
    wire [63:0]        remote_words;
    wire [4*WORDS-1:0] remote_used;
    wire               tests = ask_q == `BULK_ASK_MEMBER;

    bulk_signature #(.BITS(BITS)) remote (
        .clk_i(clk_i), .clear_i(ask_q == `BULK_ASK_BEGIN), .insert_i(received),
        .indexes_i({indexes_q[23:6], received || tests ? indexes_q[5:0] : remote_index_i}),
        .words_i(words_q), .hits_o(remote_hits), .words_o(remote_words), .used_o(remote_used)
    );

    assign inserting_o   = into_r_q | into_w_q;
    assign evicted_o     = ask_q == `BULK_ASK_EVICT;
    assign victims_o     = evicted_o ? uses : ask_q == `BULK_ASK_LAST_SLICE ? meets : 2'd0;
    assign scan_words_o  = scans_r_i ? r_words[closed_i] : w_words[closed_i];
    assign r_used_o      = r_used[closed_i];
    assign w_used_o      = w_used[closed_i];
    assign reads_o       = reads[closed_i];
    assign writes_o      = writes[closed_i];
    assign remote_word_o = remote_words[15:0];
    assign remote_used_o = remote_used[WORDS-1:0];
    assign remote_zone_used_o = remote_used[3*WORDS +: WORDS];

    always @(posedge clk_i)
        hit_o <= tests ? &remote_hits : (evicted_o || ask_q == `BULK_ASK_PROBE) && uses != 0;

    wire unused = &{1'b0, remote_words[63:16], remote_used[3*WORDS-1:WORDS]};
endmodule

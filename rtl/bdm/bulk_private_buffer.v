// The Private Buffer: what a line held before a chunk wrote it, when memory does not have that.
//
// It saves a word when the word is first written, from the lookup that the store makes anyway, so
// a backup takes no cycle from the core. Each chunk has an entry for every line that it owns.
module bulk_private_buffer #(
    parameter PLACES  = 512,
    parameter PLACE_W = $clog2(PLACES)
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire [1:0]         clear_i,
    output wire [11:0]        counts_o,

    // Writes and reads are both about this place, set * WAYS + way.
    input  wire [PLACE_W-1:0] place_i,
    input  wire               write_i,
    input  wire               slot_i,
    input  wire               renew_i,     // start the entry afresh
    input  wire               backs_i,
    input  wire [2:0]         word_i,
    input  wire [31:0]        old_i,

    // A cycle after the place: each slot's entry.
    output wire [1:0]         backed_o,
    output wire [15:0]        words_o,

    // A cycle after the beat: the oldest saved version of its words, among the given slots.
    input  wire [1:0]         slots_i,
    input  wire               older_i,
    input  wire [1:0]         beat_i,
    output reg  [1:0]         saved_o,
    output wire [63:0]        data_o
);
    reg               write_q, slot_q, renew_q, backs_q, repeats_q;
    reg [2:0]         word_q;
    reg [4:0]         index_q;
    reg [5:0]         counts_q [0:1];
    reg [13:0]        written_q;
    reg [31:0]        old_q;
    reg [PLACE_W-1:0] place_q;

    wire [13:0] entries [0:1];   // {backed, index, a bit for each saved word}
    wire [13:0] entry   = renew_q ? {backs_q, index_q, 8'd0} : repeats_q ? written_q : entries[slot_q];
    wire        saves   = write_q && entry[13] && !entry[{1'b0, word_q}];
    wire [13:0] updated = entry | 14'd1 << word_q;

    assign counts_o = {counts_q[1], counts_q[0]};

    always @(posedge clk_i) begin
        write_q   <= write_i && !rst_i;
        repeats_q <= write_q && place_i == place_q && slot_i == slot_q;
        written_q <= updated;
        {place_q, slot_q, renew_q, backs_q, word_q, old_q} <=
            {place_i, slot_i, renew_i, backs_i, word_i, old_i};
        index_q <= counts_q[slot_i][4:0];
    end

    genvar i;
    generate for (i = 0; i < 2; i = i + 1) begin : slots
        bulk_ram #(.WIDTH(14), .DEPTH(PLACES)) entry_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(place_i), .data_o(entries[i]),
            .write_i(write_q && slot_q == i), .write_address_i(place_q), .data_i(updated)
        );

        assign backed_o[i]       = entries[i][13];
        assign words_o[8*i +: 8] = entries[i][7:0];

        always @(posedge clk_i)
            if (clear_i[i])
                counts_q[i] <= 0;
            else if (write_i && renew_i && backs_i && slot_i == i)
                counts_q[i] <= counts_q[i] + 1'b1;
    end

    // Even and odd words have a RAM each, because they may come from different chunks.
    for (i = 0; i < 2; i = i + 1) begin : halves
        localparam [0:0] ODD = i;
        wire [1:0] has  = slots_i & backed_o & {words_o[{1'b1, beat_i, ODD}], words_o[{1'b0, beat_i, ODD}]};
        wire       from = has[older_i] ? older_i : !older_i;

        bulk_ram #(.WIDTH(32), .DEPTH(256)) data_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i({from, entries[from][12:8], beat_i}),
            .data_o(data_o[32*i +: 32]), .write_i(saves && word_q[0] == ODD),
            .write_address_i({slot_q, entry[12:8], word_q[2:1]}), .data_i(old_q)
        );

        always @(posedge clk_i)
            saved_o[i] <= has != 0;
    end endgenerate
endmodule

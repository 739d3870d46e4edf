// The Private Buffer: what a line held before a chunk wrote it, when memory does not have that.
//
// It saves a word when the word is first written, from the lookup that the store makes anyway, so
// a backup takes no cycle from the core. Each chunk has an entry for every frame, which means
// something only while the frame's speculative bit is set. A write reads the entry in one cycle,
// and updates it and saves the word in the next.
module bulk_private_buffer #(
    parameter FRAMES  = 512,
    parameter FRAME_W = $clog2(FRAMES)
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire [1:0]         clear_i,
    output wire [11:0]        counts_o,    // of each chunk's backed lines

    // Writes and reads are both about this frame.
    input  wire [FRAME_W-1:0] frame_i,
    input  wire               write_i,
    input  wire               chunk_i,
    input  wire               renew_i,     // start the entry afresh
    input  wire               backs_i,     // and back the line
    input  wire [2:0]         word_i,
    input  wire [31:0]        old_i,

    // A cycle after the frame: whether each chunk has backed it, and which words it has saved.
    output wire [1:0]         backed_o,
    output wire [15:0]        words_o,

    // A cycle after the beat: the oldest saved version of its words, among the given chunks.
    input  wire [1:0]         chunks_i,
    input  wire               older_i,
    input  wire [1:0]         beat_i,
    output reg  [1:0]         saved_o,
    output wire [63:0]        data_o
);
    // An entry has a bit for each saved word, the row of the data RAMs that holds those, and
    // whether the line is backed at all.
    localparam ROW = 8, ROW_W = 5, BACKED = 13, ENTRY_W = 14;

    reg               write_q, chunk_q, renew_q, backs_q;
    reg [2:0]         word_q;
    reg [31:0]        old_q;
    reg [FRAME_W-1:0] frame_q;
    reg [ROW_W-1:0]   free_row_q;
    reg [5:0]         counts_q [0:1];

    // The RAM does not show the last cycle's update yet.
    reg               bypass_q;
    reg [ENTRY_W-1:0] bypass_entry_q;

    wire [ENTRY_W-1:0] entries [0:1];
    wire [ENTRY_W-1:0] fresh;

    assign fresh[BACKED]       = backs_q;
    assign fresh[ROW +: ROW_W] = free_row_q;
    assign fresh[ROW-1:0]      = 0;

    wire [ENTRY_W-1:0] entry   = renew_q ? fresh : bypass_q ? bypass_entry_q : entries[chunk_q];
    wire [ENTRY_W-1:0] updated = entry | 14'd1 << word_q;
    wire               saves   = write_q && entry[BACKED] && !entry[{1'b0, word_q}];

    assign counts_o = {counts_q[1], counts_q[0]};

    always @(posedge clk_i) begin
        write_q        <= write_i && !rst_i;
        frame_q        <= frame_i;
        chunk_q        <= chunk_i;
        renew_q        <= renew_i;
        backs_q        <= backs_i;
        word_q         <= word_i;
        old_q          <= old_i;
        free_row_q     <= counts_q[chunk_i][ROW_W-1:0];
        bypass_q       <= write_q && frame_i == frame_q && chunk_i == chunk_q;
        bypass_entry_q <= updated;
    end

    genvar i;
    generate for (i = 0; i < 2; i = i + 1) begin : chunks
        bulk_ram #(.WIDTH(ENTRY_W), .DEPTH(FRAMES)) entry_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i(frame_i), .data_o(entries[i]),
            .write_i(write_q && chunk_q == i), .write_address_i(frame_q), .data_i(updated)
        );

        assign backed_o[i]       = entries[i][BACKED];
        assign words_o[8*i +: 8] = entries[i][ROW-1:0];

        always @(posedge clk_i)
            if (clear_i[i])
                counts_q[i] <= 0;
            else if (write_i && renew_i && backs_i && chunk_i == i)
                counts_q[i] <= counts_q[i] + 1'b1;
    end

    // Even and odd words have a RAM each, because they may come from different chunks.
    for (i = 0; i < 2; i = i + 1) begin : halves
        localparam [0:0] ODD = i;
        wire [2:0] word   = {beat_i, ODD};
        wire [1:0] savers = chunks_i & backed_o & {words_o[{1'b1, word}], words_o[{1'b0, word}]};
        wire       chunk  = savers[older_i] ? older_i : !older_i;

        bulk_ram #(.WIDTH(32), .DEPTH(256)) data_ram (
            .clk_i(clk_i), .read_i(1'b1), .read_address_i({chunk, entries[chunk][ROW +: ROW_W], beat_i}),
            .data_o(data_o[32*i +: 32]), .write_i(saves && word_q[0] == ODD),
            .write_address_i({chunk_q, entry[ROW +: ROW_W], word_q[2:1]}), .data_i(old_q)
        );

        always @(posedge clk_i)
            saved_o[i] <= savers != 0;
    end endgenerate
endmodule

// Queues what a replay needs. A cycle in which any hart has a record makes one row of a block RAM,
// so the records keep their global order. They leave one at a time: a row's commits, then its notes.
//
// Nothing is dropped: hold_o stops the SoC when half of the rows are in use. It lasts until none is,
// so that the SoC runs in bursts; held at every record, it could not keep up with its own timers.
`include "bulk_core.vh"
`include "bulk_recorder.vh"

module bulk_recorder #(
    parameter HARTS = 4
) (
    input  wire                           clk_i,
    input  wire                           rst_i,

    input  wire [HARTS*`BULK_TRACE_W-1:0] traces_i,
    input  wire [HARTS-1:0]               grants_i,
    input  wire [HARTS-1:0]               squashes_i,
    input  wire [HARTS-1:0]               squashes_all_i,
    input  wire                           finished_i,
    output reg                            hold_o,
    output reg                            complete_o,   // finished, and every record has left

    output wire                           valid_o,
    output reg                            is_note_o,
    output wire [2:0]                     hart_o,
    output reg  [`BULK_NOTE_W-1:0]        record_o,
    input  wire                           pop_i
);
    localparam COMMIT_W = `BULK_COMMITTED_W, PART_W = 2 + COMMIT_W + `BULK_NOTE_W;
    localparam HART_W   = HARTS > 1 ? $clog2(HARTS) : 1;
    localparam ROW_W    = 9;
    localparam [31:0] LAST_HART = HARTS - 1;

    reg [ROW_W-1:0]  head_q, tail_q;
    reg [HART_W-1:0] hart_q;
    reg [7:0]        ending_q;   // time for the last steps to come through the taps
    reg              waiting_q, walking_q, ripe_q, present_q;

    wire [HARTS*PART_W-1:0] arriving, row;
    wire [PART_W-1:0]       parts [0:HARTS-1];
    wire [HARTS-1:0]        commits, notes;

    genvar h;
    generate for (h = 0; h < HARTS; h = h + 1) begin : harts
        wire [COMMIT_W-1:0]     commit;
        wire [`BULK_NOTE_W-1:0] note;

        bulk_tap tap (
            .clk_i(clk_i), .rst_i(rst_i), .trace_i(traces_i[`BULK_TRACE_W*h +: `BULK_TRACE_W]),
            .grant_i(grants_i[h]), .squash_i(squashes_i[h]), .squash_all_i(squashes_all_i[h]),
            .commits_o(commits[h]), .commit_o(commit), .notes_o(notes[h]), .note_o(note)
        );
        assign arriving[PART_W*h +: PART_W] = {notes[h], note, commits[h], commit};
        assign parts[h] = row[PART_W*h +: PART_W];
    end endgenerate

    wire             pushes = commits != 0 || notes != 0;
    wire             reads  = waiting_q && !walking_q;
    wire             leaves = ripe_q && (!present_q || pop_i);
    wire             wraps  = hart_q == LAST_HART[HART_W-1:0];
    wire [ROW_W-1:0] used   = tail_q - head_q;

    // The free row at the tail is written in every cycle.
    bulk_ram #(.WIDTH(HARTS * PART_W), .DEPTH(1 << ROW_W)) rows (
        .clk_i(clk_i), .read_i(reads), .read_address_i(head_q), .data_o(row), .write_i(1'b1),
        .write_address_i(tail_q), .data_i(arriving)
    );

    wire [PART_W-1:0]       part = parts[hart_q];
    wire [`BULK_NOTE_W-1:0] note = part[PART_W-2:COMMIT_W+1];
    wire [31:0]             hart = {{32-HART_W{1'b0}}, hart_q};

    assign valid_o = ripe_q && present_q;
    assign hart_o  = hart[2:0];

    always @(posedge clk_i) begin
        tail_q     <= tail_q + {{ROW_W-1{1'b0}}, pushes};
        head_q     <= head_q + {{ROW_W-1{1'b0}}, reads};
        waiting_q  <= used != 0;
        hold_o     <= used[ROW_W-1] || hold_o && waiting_q || finished_i;
        ending_q   <= {ending_q[6:0], finished_i};
        complete_o <= ending_q[7] && !waiting_q && !walking_q;

        present_q <= is_note_o ? part[PART_W-1] : part[COMMIT_W];
        record_o  <= {note[`BULK_NOTE_W-1:COMMIT_W], is_note_o ? note[COMMIT_W-1:0] : part[COMMIT_W-1:0]};
        ripe_q    <= walking_q && !leaves;
        walking_q <= reads || walking_q && !(leaves && wraps && is_note_o);
        if (leaves)
            {is_note_o, hart_q} <= wraps ? {!is_note_o, {HART_W{1'b0}}} : {is_note_o, hart_q + 1'b1};

        if (rst_i) begin
            {head_q, tail_q, hart_q, is_note_o, ending_q} <= 0;
            {waiting_q, walking_q, ripe_q, hold_o, complete_o} <= 0;
        end
    end

    wire unused = &{1'b0, hart[31:3]};
endmodule

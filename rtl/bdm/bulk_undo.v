// Takes the squashed chunks' writes out of the L1, the younger chunk's first. A line that the
// Private Buffer backs is restored; memory has any other, so it is dropped.
//
//   State    Does                                             Goes on to
//   IDLE     waits for a squashed chunk, and for the L1       START
//   START    starts the walk of its speculative bits          FIND
//   FIND     takes the next frame that it has written         READ, or IDLE after the last
//   READ     waits for the frame's Private Buffer entry       RESTORE
//   RESTORE  drops the line, or restores one beat in a cycle  FIND
module bulk_undo #(
    parameter FRAMES  = 512,
    parameter FRAME_W = $clog2(FRAMES),
    parameter WORDS   = (FRAMES + 15) / 16,
    parameter INDEX_W = WORDS > 1 ? $clog2(WORDS) : 1
) (
    input  wire               clk_i,
    input  wire               rst_i,
    input  wire               go_i,
    input  wire [1:0]         squashed_i,    // a bit for each chunk
    input  wire               running_i,     // the running chunk's number

    output wire               active_o,
    output reg                chunk_o,
    output wire               finished_o,    // with that chunk

    // Its speculative bits.
    input  wire [WORDS-1:0]   used_i,
    output wire [INDEX_W-1:0] index_o,
    input  wire [15:0]        word_i,

    output reg  [FRAME_W-1:0] frame_o,
    input  wire               backed_i,
    input  wire [7:0]         words_i,       // a bit for each saved word
    output wire               drop_o,
    output wire               restore_o,
    output wire [1:0]         beat_o,
    output wire               restored_o     // this is the line's last beat
);
    localparam [2:0] IDLE = 0, START = 1, FIND = 2, READ = 3, RESTORE = 4;

    reg [2:0] state_q;
    reg [3:0] done_q;   // the beats that have been restored

    wire               found, exhausted;
    wire [INDEX_W+3:0] position;
    wire [3:0]         saved_beats = {|words_i[7:6], |words_i[5:4], |words_i[3:2], |words_i[1:0]};
    wire [3:0]         beats_left  = saved_beats & ~done_q;
    wire [3:0]         next_beat;

    bulk_walker #(.WORDS(WORDS)) walker (
        .clk_i(clk_i), .rst_i(rst_i), .start_i(state_q == START), .used_i(used_i),
        .index_o(index_o), .word_i(word_i), .valid_o(found), .position_o(position),
        .next_i(state_q == FIND), .done_o(exhausted)
    );
    bulk_pick #(.WIDTH(4)) pick (.bits_i(beats_left), .one_hot_o(next_beat), .index_o(beat_o));

    assign active_o   = state_q != IDLE;
    assign finished_o = state_q == FIND && exhausted;
    assign drop_o     = state_q == RESTORE && !backed_i;
    assign restore_o  = state_q == RESTORE && backed_i;
    assign restored_o = restore_o && beats_left == next_beat;

    always @(posedge clk_i) begin
        case (state_q)
            IDLE:
                if (go_i && squashed_i != 0)
                    {state_q, chunk_o} <= {START, squashed_i[running_i] ? running_i : !running_i};
            START:
                state_q <= FIND;
            FIND:
                if (found)
                    {state_q, frame_o} <= {READ, position[FRAME_W-1:0]};
                else if (exhausted)
                    state_q <= IDLE;
            READ:
                {state_q, done_q} <= {RESTORE, 4'd0};
            default: begin
                done_q <= done_q | next_beat;
                if (drop_o || restored_o)
                    state_q <= FIND;
            end
        endcase
        if (rst_i)
            {state_q, chunk_o} <= {IDLE, 1'b0};
    end

    wire unused = &{1'b0, position};
endmodule

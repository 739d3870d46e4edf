// The directory serves no line that is being committed, and keeps at most one owner.
//
// Two harts ask for two lines of one set, each for both at once, with the line's number as the tag.
// They answer snoops in any way, and commit any W. Line 0 is watched, on the ports alone.
// A hart owns it from an exclusive answer until it replies to a snoop for it. The instruction
// cache's copy does not count. Lines carry no data, and are one flit long.
`include "bulk_message.vh"

module directory #(
    parameter BULK = 1
) (
    input wire       clk,
    input wire       sends, hart,
    input wire [3:0] kind,
    input wire       number,
    input wire       relinquishes,
    input wire       down_pops, memory_pops, delivers,
    input wire       advances, committer,
    input wire [7:0] bits
);
    localparam [1:0] FREE = 0, LOADING = 1, GRANTED = 2;

    reg       rst = 1;
    reg [1:0] commit_q = FREE;
    reg [3:0] covered_q;
    reg [1:0] asking_q = 0, asking_other_q = 0, late_q = 0, snooped_q = 0, unacked_q = 0, owners_q = 0;
    reg [1:0] unread_q = 0;
    reg       snoop_watched_q, nackable_q;

    wire [`BULK_UP_W-1:0]     up;
    wire [`BULK_DOWN_W-1:0]   down;
    wire [`BULK_MEMORY_W-1:0] memory;
    wire [1:0]                harts;
    wire        room, has_down, has_memory, released;

    wire [1:0] from       = 1 << hart;
    wire       is_request = `BULK_UP_IS_REQUEST(kind);
    wire       is_reply   = `BULK_UP_IS_REPLY(kind);
    wire       is_ack     = kind == `BULK_UP_ACK;
    wire       goes       = !rst && sends && room
                            && (is_request && ((number ? asking_other_q : asking_q) & from) == 0
                                || is_ack && (unacked_q & from) != 0
                                || is_reply && (snooped_q & from) != 0);
    wire       down_moves = !rst && has_down && down_pops;
    wire       reaches    = !rst && has_memory && memory_pops;
    wire       delivered  = delivers && unread_q != 0;

    assign up[`BULK_UP_DATA] = 0;
    assign up[`BULK_UP_LINE] = {number, 1'b0};
    assign up[`BULK_UP_TAG]  = is_request ? number : is_reply && relinquishes;
    assign up[`BULK_UP_KIND] = kind;
    assign up[`BULK_UP_DIR]  = 0;
    assign up[`BULK_UP_LAST] = 1;

    // Line 0 is bit 0 of each bank. Bit 2 of bank 0 names another line of its set.
    wire [63:0] words = {14'd0, bits[7:6], 14'd0, bits[5:4], 14'd0, bits[3:2], 13'd0, bits[1], 1'b0, bits[0]};
    wire        loads = commit_q == LOADING && !advances, grants = commit_q == LOADING && advances;

    bulk_directory #(.BULK(BULK), .HARTS(2), .SETS(2), .BITS(64), .COMMITS(1), .READS(2)) unit (
        .clk_i(clk), .rst_i(rst), .range_i(2'd0), .up_i(goes), .up_flit_i(up), .up_hart_i(hart),
        .up_room_o(room), .down_o(has_down), .down_flit_o(down), .down_harts_o(harts),
        .down_pop_i(down_moves), .memory_o(has_memory), .memory_flit_o(memory),
        .memory_pop_i(reaches), .delivered_i(delivered), .slot_i(1'b1), .clear_i(commit_q == FREE),
        .load_i(loads), .slice_i({24'd0, words}), .grant_i(grants),
        .committer_i(committer), .released_o(released), .flush_i(1'b0), .flush_line_i(26'd0)
    );

    // An answer comes down from the directory, or is left to the memory port.
    wire [3:0] down_kind = down[`BULK_DOWN_KIND], read_kind = memory[`BULK_MEMORY_KIND];
    wire       reads     = reaches && !memory[`BULK_MEMORY_WRITE];
    wire [1:0] any_direct  = down_moves && down_kind <= `BULK_DOWN_CODE ? harts : 0;
    wire [1:0] any_fetched = reads ? 1 << memory[`BULK_MEMORY_HART] : 0;

    // These are about the watched line, but for other_answered.
    wire [1:0] direct    = down[`BULK_DOWN_TAG] == 0 ? any_direct : 0;
    wire [1:0] fetched   = memory[`BULK_MEMORY_TAG] == 0 ? any_fetched : 0;
    wire [1:0] answered  = direct | fetched;
    wire [1:0] other_answered = any_direct & ~direct | any_fetched & ~fetched;
    wire [1:0] exclusive = (read_kind == `BULK_DOWN_EXCLUSIVE ? fetched : 0)
                           | (down_kind == `BULK_DOWN_EXCLUSIVE || down_kind == `BULK_DOWN_UPGRADED ? direct : 0);
    wire [1:0] served    = (read_kind == `BULK_DOWN_CODE ? 0 : fetched) | (down_kind == `BULK_DOWN_CODE ? 0 : direct);
    wire       snoops    = down_moves && down_kind > `BULK_DOWN_CODE && down_kind != `BULK_DOWN_SIGNATURE;
    wire       nackable = down_kind == `BULK_DOWN_RECLAIM || down[`BULK_DOWN_TAG] == `BULK_DOWN_NACKABLE;
    wire       yields    = goes && is_reply && snoop_watched_q && kind != `BULK_UP_REPLY_NACK;
    wire       committing = &covered_q && (grants || commit_q == GRANTED && !released);

    always @(posedge clk) begin
        rst <= 0;
        if (!rst && BULK && (commit_q == GRANTED ? released : advances))
            commit_q <= commit_q == GRANTED ? FREE : commit_q + 1'b1;
        if (loads || commit_q == FREE)
            covered_q <= loads ? covered_q | {bits[6], bits[4], bits[2], bits[0]} : 4'd0;

        asking_q       <= asking_q & ~answered | (goes && is_request && number == 0 ? from : 0);
        asking_other_q <= asking_other_q & ~other_answered | (goes && is_request && number == 1 ? from : 0);
        if (goes && is_request && number == 0)
            late_q[hart] <= committing;
        if (released)
            late_q <= 0;

        snooped_q <= snooped_q & ~(goes && is_reply ? from : 0) | (snoops ? harts : 0);
        unacked_q <= unacked_q & ~(goes && is_ack ? from : 0)
                     | (down_moves && down_kind == `BULK_DOWN_SIGNATURE ? harts : 0);
        if (snoops)
            {snoop_watched_q, nackable_q} <= {down[`BULK_DOWN_LINE] == 0, nackable};
        owners_q <= owners_q & ~(yields ? from : 0) | exclusive;
        unread_q <= unread_q + reads - delivered;
    end

    always @* if (!rst) begin
        if (kind == `BULK_UP_REPLY_NACK)
            assume (nackable_q);
        // Only an owner has data to give, and under `bulk` nobody upgrades.
        if (kind == `BULK_UP_REPLY_CLEAN || kind == `BULK_UP_REPLY_DIRTY)
            assume (snooped_q == from);
        if (BULK)
            assume (kind != `BULK_UP_UPGRADE);

        none_served_while_committing: assert ((answered & late_q) == 0);
        if (served != 0)
            one_owner: assert ((owners_q & ~served) == 0 && (exclusive == 0 || $onehot(served)));
        one_answer_each: assert ((answered & ~asking_q) == 0 && (direct & fetched) == 0
                                 && (other_answered & ~asking_other_q) == 0);
        if (released)
            released_after_acks: assert (commit_q == GRANTED && unacked_q == 0);

        two_misses_overlap: cover (other_answered != 0 && (other_answered & asking_q) != 0);
        owner_is_snooped: cover (yields && owners_q == from);
        if (BULK)
            request_waits: cover (released && late_q != 0);
    end
endmodule

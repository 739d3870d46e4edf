// Chooses the way that a miss will fill: the first empty one, or else the first that was not used
// recently, or else the first of all. A locked way is never chosen.
module bulk_victim #(
    parameter WAYS = 4
) (
    input  wire [WAYS-1:0] locked_i,   // speculative, or reserved by another miss
    input  wire [WAYS-1:0] valid_i,
    input  wire [WAYS-1:0] dirty_i,
    input  wire [WAYS-1:0] mru_i,

    output wire            found_o,
    output wire [WAYS-1:0] way_o,
    output wire            valid_o,    // no empty way was available
    output wire            dirty_o
);
    wire [WAYS-1:0] available = ~locked_i;
    wire [WAYS-1:0] empty     = available & ~valid_i;
    wire [WAYS-1:0] old       = available & ~mru_i;
    wire [WAYS-1:0] first_empty, first_old, first_available;
    wire [8:0]      unused_numbers;

    bulk_pick #(.WIDTH(WAYS), .INDEX_W(3)) picks [2:0] (
        .bits_i({empty, old, available}), .one_hot_o({first_empty, first_old, first_available}),
        .index_o(unused_numbers)
    );

    assign found_o = available != 0;
    assign way_o   = empty != 0 ? first_empty : old != 0 ? first_old : first_available;
    assign valid_o = empty == 0;

    // This decides whether a store is retried, so it does not wait for way_o.
    assign dirty_o = valid_o && (old != 0 ? (first_old & dirty_i) != 0
                                          : (first_available & dirty_i) != 0);
endmodule

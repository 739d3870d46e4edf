// Stand-ins, for the LUT mapper only, for the picoseconds that a block RAM and its wires take.
// Yosys counts none, and would trade away the slack that the paths from a RAM do not have.
// It relaxes every path to the length of the longest, so a RAM's full 7,500 would make all the
// paths between registers longer. They are black boxes because the mapper would see through a
// buffer, and drop it.
(* abc9_box, blackbox *)
module bulk_from_ram (input wire A, output wire Y);
    specify (A => Y) = 4000; endspecify
endmodule

(* abc9_box, blackbox *)
module bulk_to_ram (input wire A, output wire Y);
    specify (A => Y) = 1200; endspecify
endmodule

// Stand-ins, for the LUT mapper only, for the picoseconds that a block RAM and its wires take.
// Yosys counts none, and would trade away the slack that the paths from a RAM do not have.
// They are black boxes because the mapper would see through a buffer, and drop it.
(* abc9_box, blackbox *)
module bulk_from_ram (input wire A, output wire Y);
    specify (A => Y) = 7500; endspecify
endmodule

(* abc9_box, blackbox *)
module bulk_to_ram (input wire A, output wire Y);
    specify (A => Y) = 600; endspecify
endmodule

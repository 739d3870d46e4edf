// Stand-ins, for the LUT mapper only, for the time that a block RAM's pins take, in picoseconds.
// Yosys counts none, and would trade away the slack that the paths from a RAM do not have.
(* abc9_box, lib_whitebox *)
module bulk_from_ram (input wire A, output wire Y);
    assign Y = A;
    specify (A => Y) = 6000; endspecify
endmodule

(* abc9_box, lib_whitebox *)
module bulk_to_ram (input wire A, output wire Y);
    assign Y = A;
    specify (A => Y) = 600; endspecify
endmodule

// `BULK_ASSERT(when, must, "meaning") states an invariant beside the logic that keeps it. At every
// rising edge of clk_i outside a reset, if `when` is true then `must` has to be true as well. It
// stands where an `assign` could, in a module that has clk_i and rst_i.
//
//   Defined                      An assertion is
//   nothing                      nothing, as synthesis needs
//   BULK_ASSERTIONS              a check in a simulator, which prints the meaning and stops
//   BULK_ASSERTIONS and FORMAL   a property for SymbiYosys to prove
//
// A test bench that wants to report failures itself defines `BULK_ASSERT_FAILED(meaning) first.
// A register that only assertions read goes inside `ifdef BULK_ASSERTIONS.
//
// "Hazard N" in a comment is an entry of the table in docs/assertions.md.
`ifndef BULK_ASSERT_VH
`define BULK_ASSERT_VH

`ifndef BULK_ASSERT_FAILED
`define BULK_ASSERT_FAILED(meaning) \
    begin \
        $display("%0t: assertion at %0s:%0d in %m: %0s", $time, `__FILE__, `__LINE__, meaning); \
        $stop; \
    end
`endif

`ifndef BULK_ASSERTIONS
`define BULK_ASSERT(when, must, meaning)
`elsif FORMAL
`define BULK_ASSERT(when, must, meaning) always @* if (!rst_i && (when)) assert (must);
`else
`define BULK_ASSERT(when, must, meaning) \
    always @(posedge clk_i) if ((when) && !(must) && !rst_i) `BULK_ASSERT_FAILED(meaning)
`endif

`define BULK_AT_MOST_ONE(bits) (((bits) & ((bits) - 1'b1)) == 0)

`endif

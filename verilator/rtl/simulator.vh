// Switches the RTL's assertions on, and passes their failures to simulator.cpp. Verilator reads this
// file first. The scope is a C++ object's name, because with %m each tile would get its own code.
`define BULK_ASSERTIONS
`define BULK_ASSERT_FAILED(meaning) \
    $c("{ void assertion_failed(const char *, const char *, int, const char *); ", \
       "assertion_failed(this->name(), \"", `__FILE__, "\", ", `__LINE__, ", \"", meaning, "\"); }");

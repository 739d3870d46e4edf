# Reads ports.txt. With -v to=verilog it writes a macro for each unit that samples its signals into
# words_o, from the start of a block of 64 words; with -v to=c, the functions that read those words.
# For a unit on its own, write_ and the macros of -v to=drivers pass its inputs the other way.

function close_group() {
    if (!in_group)
        return
    samples = samples " \\\n    end"
    reads = reads "    }\n"
    compares = compares "    }\n"
    in_group = 0
}

function close_unit() {
    if (unit == "")
        return
    close_group()
    if (to == "verilog") {
        printf "`define SAMPLE_%s(block, instance)%s\n\n", toupper(unit), samples
        return
    }
    if (to == "drivers") {
        if (outputs != "")
            printf "`define DRIVE_%s(block, instance)%s\n\n", toupper(unit), drives
        return
    }
    printf "static inline void read_%s(const uint64_t *words, struct %s *in)\n{\n%s}\n\n", unit, inputs, reads
    if (outputs == "")
        return
    printf "static inline void write_%s(uint64_t *words, const struct %s *in)\n{\n%s}\n\n", unit, inputs, writes
    printf "static inline bool compare_%s(const uint64_t *words, const struct %s *in,\n" \
           "    const struct %s *out, struct bulk_difference *difference)\n{\n    (void)in;\n%s" \
           "    return true;\n}\n\n", unit, inputs, outputs, compares
}

# Gives the signal the unit's next word.
function sample(signal) {
    gsub(/@/, "instance.", signal)
    samples = samples sprintf(" \\\n    words_o[64 * (block) + %d] = %s;", ++word, signal)
    return signal
}

NR == 1 { print "// Generated from ports.txt.\n" }

# A line for the sampling Verilog itself.
$1 == "`define" && to == "verilog" { print }

$1 == "unit" {
    close_unit()
    unit = $2; inputs = $3; outputs = $4; word = -1
    samples = reads = writes = drives = compares = ""
}

$1 == "when" {
    close_group()
    signal = sample($2)
    samples = samples sprintf(" \\\n    if (%s) begin", signal)
    reads = reads sprintf("    if (words[%d]) {\n", word)
    compares = compares sprintf("    if (words[%d]) {\n", word)
    in_group = 1
}

$1 == "in" {
    signal = sample($3)
    reads = reads sprintf("    in->%s = words[%d];\n", $2, word)
    writes = writes sprintf("    words[%d] = in->%s;\n", word, $2)
    drives = drives sprintf(" \\\n    assign %s = words_i[64 * (block) + %d];", signal, word)
}

$1 == "out" {
    sample(port = $3)
    gsub(/@|`|&.*/, "", port)
    condition = $4 == "if" ? "(" substr($0, index($0, " if ") + 4) ") && " : ""
    compares = compares sprintf("    if (%swords[%d] != (uint64_t)out->%s)\n" \
        "        return differ(difference, \"%s\", words[%d], out->%s);\n", condition, word, $2, port, word, $2)
}

END { close_unit() }

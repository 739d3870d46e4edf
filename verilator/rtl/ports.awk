# Reads ports.txt. With -v to=verilog it writes a macro for each unit that samples its signals into
# words_o; with -v to=c, the functions that read those words. Each unit has a block of 64 words.
# For a unit on its own, write_ and the macros of -v to=drivers pass its inputs the other way.

function close_unit() {
    if (unit == "")
        return
    if (to == "verilog") {
        print "\n"
        return
    }
    if (to == "drivers") {
        if (outputs != "")
            printf "`define DRIVE_%s(block, instance)%s\n\n", toupper(unit), drives
        return
    }
    printf "static inline void read_%s(const uint64_t *words, struct %s *in)\n{\n%s}\n\n", unit, inputs, reads
    if (outputs != "")
        printf "static inline void write_%s(uint64_t *words, const struct %s *in)\n{\n%s}\n\n", unit, inputs, writes
    if (outputs != "")
        printf "static inline bool compare_%s(const uint64_t *words, const struct %s *in,\n" \
               "    const struct %s *out, struct bulk_difference *difference)\n{\n    (void)in;\n%s" \
               "    return true;\n}\n\n", unit, inputs, outputs, compares
}

NR == 1 { print "// Generated from ports.txt.\n" }

$1 == "unit" {
    close_unit()
    unit = $2; inputs = $3; outputs = $4; word = 0; reads = writes = drives = compares = ""
    if (to == "verilog")
        printf "`define SAMPLE_%s(block, instance)", toupper(unit)
}

$1 == "in" || $1 == "out" {
    signal = port = $3
    gsub(/@/, "instance.", signal)
    gsub(/@|`|&.*/, "", port)
    condition = $4 == "if" ? "(" substr($0, index($0, " if ") + 4) ") && " : ""
    if (to == "verilog")
        printf " \\\n    words_o[64 * (block) + %d] = %s;", word, signal
    else if ($1 == "in")
        reads = reads sprintf("    in->%s = words[%d];\n", $2, word)
    else
        compares = compares sprintf("    if (%swords[%d] != (uint64_t)out->%s)\n" \
            "        return differ(difference, \"%s\", words[%d], out->%s);\n", condition, word, $2, port, word, $2)
    if ($1 == "in") {
        drives = drives sprintf(" \\\n    assign %s = words_i[64 * (block) + %d];", signal, word)
        writes = writes sprintf("    words[%d] = in->%s;\n", word, $2)
    }
    word++
}

END { close_unit() }

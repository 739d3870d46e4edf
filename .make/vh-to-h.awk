# Turns a Verilog header of constants into a C header that assembly can include too.
# A bit range, `define NAME 7:4, becomes NAME_LSB and NAME_BITS.

function constant(text,    digits, value, i) {
    if (text !~ /'/)
        return text
    sub(/^[0-9]*'/, "", text)
    digits = substr(text, 2)
    gsub(/_/, "", digits)
    if (text ~ /^h/)
        return "0x" digits
    if (text ~ /^d/)
        return digits
    for (i = 1; i <= length(digits); i++)
        value = value * 2 + substr(digits, i, 1)
    return value
}

NR == 1 { print "// Generated from " FILENAME "." }

$1 == "`define" && $3 ~ /^[0-9]+:[0-9]+$/ {
    split($3, range, ":")
    print "#define " $2 "_LSB " range[2]
    print "#define " $2 "_BITS " range[1] - range[2] + 1
    next
}

$1 == "`define" && NF >= 3 { $3 = constant($3) }

{ sub(/^`/, "#"); gsub(/`/, ""); print }

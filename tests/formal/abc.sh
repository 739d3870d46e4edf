#!/bin/sh
# ABC for SymbiYosys, since YoWASP has none. Debian's lacks pdr's -l, which only flushes the log,
# and ends a counterexample without a new line. Merging equal registers first removes most of a
# design whose inputs are narrowed.
berkeley-abc -c "$(printf %s "$2" | sed 's/ -v -l/ -v/; s/strash;/strash; scorr; dc2;/')" || exit
find . -name trace.aiw -exec sed -i 's/# DONE/\n&/' {} +

#!/bin/bash
# Copies the built tools and the manual into a folder. Simulators are built there on first use.
set -euo pipefail

prefix=${1:?install: PREFIX is empty}
[[ $prefix == \~/* ]] && prefix=$HOME/${prefix#\~/}
[[ $prefix == /* ]] || prefix=$PWD/$prefix
if ! mkdir -p "$prefix" || [[ ! -w $prefix ]]; then
    echo "install: cannot write to $prefix; give another with PREFIX=" >&2
    exit 1
fi

# Copies the files that arrive on the standard input, from one folder to another.
copy() {
    while IFS= read -r -d '' file; do
        mode=644
        [[ -x $1/$file ]] && mode=755
        install -D -m "$mode" "$1/$file" "$2/$file"
    done
}

(cd build && find bin include lib share -path lib/openbulk/simulators -prune -o -type f -print0) |
    copy build "$prefix"
find README.md LICENSE docs -type f -print0 | copy . "$prefix/share/doc/openbulk"
echo "installed in $prefix"

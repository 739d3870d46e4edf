#!/bin/sh
# How the files here were made, with release 0.1.0 (commit 1e09d68) built in the folder $1.
# They stand for what users have stored, so they are never made again with later tools.
set -eu
cd "$(dirname "$0")"
PATH=$1/bin:$PATH

bulkcc -c --sc=order -fdebug-compilation-dir=. -ffile-prefix-map="$1"=. tally.c -o tally.o
bulkcc -w -fno-builtin -fno-jump-tables tally.c library.c -Wl,--strip-debug -o tally.elf
dtc -O dtb machine.dts -o machine.dtb
bulksim --engine model --machine machine.dts --stats profile.json --record tally.log tally.elf ||
    test $? = 7
python3 ../interface.py "$1" >interface.txt

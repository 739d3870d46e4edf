// Files and child processes. Results are made in a temporary folder and published when complete.
#ifndef BULKCC_SUPPORT_FILES_H
#define BULKCC_SUPPORT_FILES_H

#include "support/base.h"

struct bytes {
    char *data; // followed by a NUL
    size_t size;
};

struct bytes file_read(const char *path);
// The same, less a byte-order mark.
const char *file_read_text(const char *path);
void file_write(const char *path, const void *data, size_t size);
bool files_are_same(const char *a, const char *b);

// A new path that ends in `name`. The file goes away when bulkcc ends, however it does.
const char *file_temporary(const char *name);
// Replaces `destination` in one step. "-" is standard output.
void file_publish(const char *temporary, const char *destination, bool executable);

const char *path_base(const char *path);
// With its dot; "" if there is none.
const char *path_suffix(const char *path);
const char *path_with_suffix(const char *path, const char *suffix);
// A path in the installation that bulkcc runs from, such as "lib/openbulk".
const char *path_installed(const char *relative);
// A file of the firmware's, such as "firmware.o". It exists.
const char *firmware_file(const char *name);

// The words of a response file, quoted as for GCC.
string_list file_read_words(const char *path);

// Runs a command. If it fails it has said why, and bulkcc exits.
void run_command(string_list command, bool verbose);

#endif

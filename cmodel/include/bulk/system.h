// What the tools need from the host system: memory, whole files, outputs that appear complete or
// not at all, and child processes.
#ifndef BULK_SYSTEM_H
#define BULK_SYSTEM_H

#include <bulk/error.h>

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#define BULK_COUNT(array) (sizeof(array) / sizeof((array)[0]))

// These never return NULL: a process that is out of memory says so and ends. Release with free().
void *bulk_allocate(size_t count, size_t size); // zeroed
void *bulk_reallocate(void *old, size_t count, size_t size);
char *bulk_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Reads a decimal or 0x number, with an optional K, M or G (powers of 1,024).
bool bulk_parse_number(const char *text, uint64_t *value);

#define BULK_HASH_START UINT64_C(0xcbf29ce484222325)

// 64-bit FNV-1a. It tells contents apart; it does not resist forgery.
uint64_t bulk_hash(uint64_t hash, const void *data, size_t size);

// The next number of a seeded sequence (SplitMix64). Any state is a good seed.
uint64_t bulk_random(uint64_t *state);

// Returns the file's bytes, followed by a zero byte that `size` does not count.
void *bulk_read_file(const char *path, size_t limit, size_t *size, struct bulk_error *error);

bool bulk_is_same_file(const char *a, const char *b);

// Creates a folder and the missing ones above it.
bool bulk_make_folder(const char *path, struct bulk_error *error);
void bulk_remove_folder(const char *path);

// The installation that the running executable belongs to: the folder above its own.
char *bulk_installation(struct bulk_error *error);

// A file that takes its name only when it is complete, so that a failed or killed run leaves an
// earlier file of that name as it was. Devices and pipes are written directly.
struct bulk_output {
    FILE *stream; // NULL when the output is not open
    char *path;
    bool direct;
    char *temporary; // NULL while the file has no name at all
};

bool bulk_output_open(struct bulk_output *output, const char *path, struct bulk_error *error);
bool bulk_output_commit(struct bulk_output *output, struct bulk_error *error);
void bulk_output_discard(struct bulk_output *output); // harmless when it is not open

bool bulk_write_file(const char *path, const void *data, size_t size, struct bulk_error *error);

// Prints a word so that a shell reads it back as it is.
void bulk_print_shell_word(FILE *to, const char *word);

// A command, run without a shell. The three descriptors become its standard streams.
struct bulk_command {
    const char *const *argv;
    const char *folder; // NULL for the current one
    int input, output, errors;
};

// Returns false unless the command ran and exited with status 0.
bool bulk_run_command(const struct bulk_command *command, struct bulk_error *error);

#endif

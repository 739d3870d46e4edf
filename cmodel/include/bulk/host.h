// What the host does for a simulated program: its console, RISC-V semihosting with the additions of
// <bulk/semihosting.h>, and Spike's
// `tohost` word. All of it is repeatable: the clocks count simulated cycles, and input arrives in
// the same pieces however a pipe delivers it.
#ifndef BULK_HOST_H
#define BULK_HOST_H

#include <bulk/error.h>

#include <stdint.h>
#include <stdio.h>

// The program's memory, as the calling hart sees it. Both fail unless the whole range is RAM.
struct bulk_guest {
    void *context;
    bool (*read)(void *context, uint32_t address, void *to, uint32_t size);
    bool (*write)(void *context, uint32_t address, const void *from, uint32_t size);
};

struct bulk_host_options {
    FILE *input, *output, *errors; // the program's three streams; NULL is empty, or discards
    const char *folder;            // the only place where it may use files; NULL for none
    int argc;
    char *const *argv;
    uint32_t clock_frequency;
    // Optional. Tells the user why a request was denied.
    void (*warn)(void *context, const char *message);
    // Optional. Called before the program's output goes to a stream.
    void (*before_output)(void *context, FILE *stream, const uint8_t *bytes, size_t size);
    void *context;
    // Optional. The folder of which `folder` is a copy, with no symbolic link in its path. Absolute
    // names under it lead into the copy.
    const char *alias;
};

enum {
    BULK_MAX_HOST_FILES = 256
};

struct bulk_host_file {
    enum {
        BULK_FILE_CLOSED,
        BULK_FILE_CONSOLE,
        BULK_FILE_FEATURES,
        BULK_FILE_ON_DISK
    } kind;
    int number; // 0 to 2 on the console; the position in the features; the descriptor on disk
    char *path; // on the host, when it was opened; names may start there if it is a directory
    struct dirent **entries; // of a directory that is being listed
    int entry_count;
};

struct bulk_host {
    struct bulk_host_options options;
    char *folder; // with no symbolic link in it
    struct bulk_host_file files[BULK_MAX_HOST_FILES];
    int last_error;
    unsigned warnings;
    bool exited;
    int status;
    char *directory;  // the program's working directory; NULL for the folder
    void *identities; // a tsearch() tree of the files that have serial numbers
    uint32_t serials; // how many have been given
};

bool bulk_host_init(struct bulk_host *host, const struct bulk_host_options *options,
                    struct bulk_error *error);
void bulk_host_free(struct bulk_host *host);

// Ends the program. A failure stays one, even if its low eight bits are zero.
void bulk_host_exit(struct bulk_host *host, uint32_t status);

// The console, for the UART.
void bulk_host_put(struct bulk_host *host, uint8_t byte);
enum {
    BULK_HOST_END = -1,
    BULK_HOST_NOTHING_YET = -2
}; // the second only from a terminal
int bulk_host_get(struct bulk_host *host);

// Writes to the program's standard output (1) or standard error (2).
void bulk_host_print(struct bulk_host *host, int stream, const void *bytes, size_t size);

// Whether the ebreak at `pc` is a semihosting call.
bool bulk_is_semihosting(const struct bulk_guest *guest, uint32_t pc);

// Serves a call with the hart's a0 and a1, and returns its new a0.
uint32_t bulk_host_semihost(struct bulk_host *host, const struct bulk_guest *guest,
                            uint32_t operation, uint32_t parameter, uint64_t cycle);

// Serves the request in the 64-bit word at `tohost`, if there is one. `fromhost` may be 0.
void bulk_host_tohost(struct bulk_host *host, const struct bulk_guest *guest, uint32_t tohost,
                      uint32_t fromhost);

#endif

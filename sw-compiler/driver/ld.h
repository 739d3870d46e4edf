// Runs GNU ld, which joins the compiled program, the native objects and the firmware.
#ifndef BULKCC_DRIVER_LD_H
#define BULKCC_DRIVER_LD_H

#include "driver/objects.h"
#include "job/options.h"
#include "support/map.h"

struct ld_job {
    const struct options *options;
    const char *output;       // as the user named it
    string_list objects;      // paths
    string_list libraries;    // -l options that bulkcc has left to ld
    string_list scripts;      // the text of each of the user's
    string_list more_options; // of bulkcc's own
};

// The path of a file in one of the folders, or NULL.
const char *find_in(string_list folders, const char *name);

// Reads a script that -T names, or one among the inputs, into job->scripts.
void ld_read_script(struct ld_job *job, const char *name);
// Refuses scripts that the firmware cannot be linked with.
void ld_check_scripts(const struct ld_job *job);

// The firmware, and the members of the C library.
unit_list ld_system_libraries(void);

// Adds an object. ld will keep its sections that the user named, unless --gc-sections was given.
void ld_add_object(struct ld_job *job, struct bytes object, const char *name);
// Whether the section is a user's own, and not one of those that compilers put things in.
bool is_users_section(const char *name);

// Returns the path of the temporary executable.
const char *ld_run(const struct ld_job *job);
// For -Wl,--version and its like.
void ld_ask(const struct options *options);

#endif

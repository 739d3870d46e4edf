// The world outside a run. Every run reads the same standard input and the same files, and what it
// writes is gone when the next one starts.
#ifndef BULK_EXPLORE_SANDBOX_H
#define BULK_EXPLORE_SANDBOX_H

#include "mirror.h"

#include <bulk/host.h>

#include <pthread.h>

// The part of the real standard input that some run has asked for. All workers share it.
struct shared_input {
    pthread_mutex_t lock;
    int source; // a descriptor; negative once it has ended
    char *bytes;
    size_t size, capacity;
};

struct sandbox {
    struct bulk_host host;
    struct bulk_host_options options;
    struct shared_input *input;
    size_t input_position;

    // Runs use the user's folder until one wants to change it, and the mirror from then on.
    struct mirror mirror;
    bool has_changed_files; // or wants to, if there is no mirror yet

    char *warning;  // the host's first
    bool is_broken; // the host has let it down, so no run's outcome means anything
    struct bulk_error fault;
};

// What a snapshot needs.
struct sandbox_state {
    struct bulk_host_file files[BULK_MAX_HOST_FILES];
    int last_error;
    size_t input_position;
};

void bulk_shared_input_init(struct shared_input *input, int source);
void bulk_shared_input_free(struct shared_input *input);

// The sandbox must not move afterwards. It brings its own input and callbacks to `options`.
bool bulk_sandbox_init(struct sandbox *sandbox, const struct bulk_host_options *options,
                       struct shared_input *input, struct bulk_error *error);
void bulk_sandbox_free(struct sandbox *sandbox);

// Asked before each semihosting call. After a refusal the run must start again, which succeeds.
bool bulk_sandbox_admits(struct sandbox *sandbox, const struct bulk_guest *guest,
                         uint32_t operation, uint32_t parameter);

// Returns false if the run has done something with files that the state cannot hold.
bool bulk_sandbox_save(const struct sandbox *sandbox, struct sandbox_state *state);
// Returns to a saved state or, with NULL, to the start.
void bulk_sandbox_reset(struct sandbox *sandbox, const struct sandbox_state *state);

#endif

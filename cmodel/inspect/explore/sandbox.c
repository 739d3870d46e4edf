// Standard input is kept as it is read. Files are read where they are, and changed in a mirror.
#include "sandbox.h"

#include <bulk/semihosting.h>
#include <bulk/system.h>

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    INPUT_PIECE_BYTES = 4096,
    // The caller may put another file in the descriptor's place, to end a wait for a terminal.
    INPUT_WAIT_MILLISECONDS = 100,
    SYS_OPEN_FIRST_WRITING_MODE = 2, // after "r" and "rb"
};

// Standard input

void bulk_shared_input_init(struct shared_input *input, int source)
{
    *input = (struct shared_input){.lock = PTHREAD_MUTEX_INITIALIZER, .source = source};
}

void bulk_shared_input_free(struct shared_input *input)
{
    pthread_mutex_destroy(&input->lock);
    free(input->bytes);
}

static void read_more(struct shared_input *input)
{
    if (input->capacity - input->size < INPUT_PIECE_BYTES) {
        input->capacity = 2 * input->capacity + INPUT_PIECE_BYTES;
        input->bytes = bulk_reallocate(input->bytes, input->capacity, 1);
    }
    if (poll(&(struct pollfd){input->source, POLLIN, 0}, 1, INPUT_WAIT_MILLISECONDS) <= 0)
        return;
    ssize_t count = read(input->source, input->bytes + input->size, INPUT_PIECE_BYTES);
    if (count > 0)
        input->size += count;
    else if (count == 0 || (errno != EINTR && errno != EAGAIN))
        input->source = -1;
}

static ssize_t read_input(void *context, char *to, size_t size)
{
    struct sandbox *sandbox = context;
    struct shared_input *input = sandbox->input;
    pthread_mutex_lock(&input->lock);
    while (sandbox->input_position == input->size && input->source >= 0)
        read_more(input);
    size_t left = input->size - sandbox->input_position;
    size = size < left ? size : left;
    if (size)
        memcpy(to, input->bytes + sandbox->input_position, size);
    pthread_mutex_unlock(&input->lock);
    sandbox->input_position += size;
    return (ssize_t)size;
}

// Files

static bool opens_console(const struct bulk_guest *guest, const uint32_t *block)
{
    char name[sizeof ":tt"] = "";
    return block[2] == sizeof name - 1 && guest->read(guest->context, block[0], name, block[2]) &&
           !strcmp(name, ":tt");
}

// A write needs a handle that was opened for it. A new operation counts until it is listed here.
static bool changes_files(const struct bulk_guest *guest, uint32_t operation, uint32_t parameter)
{
    uint32_t block[4] = {0};
    switch (operation) {
    case BULK_SYS_OPEN: // name, mode, length
        guest->read(guest->context, parameter, block, 3 * sizeof *block);
        return block[1] >= SYS_OPEN_FIRST_WRITING_MODE && !opens_console(guest, block);
    case BULK_FS_OPEN: // path, flags
        guest->read(guest->context, parameter, block, sizeof block);
        return block[3] & (BULK_HOST_WRITE | BULK_HOST_CREATE | BULK_HOST_TRUNCATE);
    case BULK_SYS_REMOVE:
    case BULK_SYS_RENAME:
        return true;
    case BULK_FS_READ:
    case BULK_FS_LIST:
    case BULK_FS_STATUS:
    case BULK_FS_ACCESS:
    case BULK_FS_READ_LINK:
    case BULK_FS_RESOLVE:
    case BULK_FS_ENTER:
    case BULK_FS_IS_TERMINAL:
        return false;
    default:
        return operation >= BULK_FS_OPEN;
    }
}

bool bulk_sandbox_admits(struct sandbox *sandbox, const struct bulk_guest *guest,
                         uint32_t operation, uint32_t parameter)
{
    sandbox->has_changed_files |=
        sandbox->host.folder && changes_files(guest, operation, parameter);
    return !sandbox->has_changed_files || sandbox->mirror.copy;
}

static bool restore_files(struct sandbox *sandbox)
{
    struct mirror *mirror = &sandbox->mirror;
    if (!sandbox->has_changed_files)
        return true;
    sandbox->has_changed_files = false;
    if (mirror->copy)
        return bulk_mirror_refresh(mirror, &sandbox->fault);
    if (!bulk_mirror_make(mirror, sandbox->host.folder, &sandbox->fault))
        return false;
    sandbox->options.folder = mirror->copy;
    sandbox->options.alias = mirror->original;
    return true;
}

// The whole

static void keep_warning(void *context, const char *message)
{
    struct sandbox *sandbox = context;
    if (!sandbox->warning)
        sandbox->warning = bulk_format("%s", message);
}

bool bulk_sandbox_init(struct sandbox *sandbox, const struct bulk_host_options *options,
                       struct shared_input *input, struct bulk_error *error)
{
    *sandbox = (struct sandbox){.input = input, .options = *options};
    sandbox->options.warn = keep_warning;
    sandbox->options.context = sandbox;
    sandbox->options.input = fopencookie(sandbox, "r", (cookie_io_functions_t){.read = read_input});
    if (!sandbox->options.input)
        return bulk_fail(error, "cannot open a stream: %s", strerror(errno));
    // So `input_position` is exactly what the program has taken.
    setvbuf(sandbox->options.input, NULL, _IONBF, 0);
    return bulk_host_init(&sandbox->host, &sandbox->options, error);
}

void bulk_sandbox_free(struct sandbox *sandbox)
{
    bulk_host_free(&sandbox->host);
    bulk_mirror_free(&sandbox->mirror);
    if (sandbox->options.input)
        fclose(sandbox->options.input);
    free(sandbox->warning);
}

bool bulk_sandbox_save(const struct sandbox *sandbox, struct sandbox_state *state)
{
    const struct bulk_host *host = &sandbox->host;
    for (size_t i = 0; i < BULK_MAX_HOST_FILES; i++)
        if (host->files[i].kind == BULK_FILE_ON_DISK)
            return false;
    memcpy(state->files, host->files, sizeof state->files);
    state->last_error = host->last_error;
    state->input_position = sandbox->input_position;
    return !sandbox->has_changed_files && !host->directory && !host->serials;
}

void bulk_sandbox_reset(struct sandbox *sandbox, const struct sandbox_state *state)
{
    bool ok = restore_files(sandbox);
    bulk_host_free(&sandbox->host);
    sandbox->is_broken |=
        !ok || !bulk_host_init(&sandbox->host, &sandbox->options, &sandbox->fault);
    clearerr(sandbox->options.input);
    sandbox->input_position = state ? state->input_position : 0;
    if (state) {
        memcpy(sandbox->host.files, state->files, sizeof state->files);
        sandbox->host.last_error = state->last_error;
    }
}

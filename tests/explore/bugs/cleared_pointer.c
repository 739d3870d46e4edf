// Atomicity: a pointer is cleared between its test and its use. Status 139.
#include "bug.h"

static struct session {
    int requests;
} only, *_Atomic current = &only;

static void *serve(void *unused)
{
    for (int i = 0; i < 50; i++) {
        struct session *seen = current;
        if (seen)
            (IS_MENDED ? seen : current)->requests++; // <-
    }
    return unused;
}

static void *log_out(void *unused)
{
    current = NULL;
    return unused;
}

int main(void)
{
    run_pair(serve, log_out);
}

// Order: double-checked locking publishes an object before it is filled in. Status 134.
#include "bug.h"

static struct settings {
    int width;
} *_Atomic instance;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct settings *settings(void)
{
    if (!instance) {
        pthread_mutex_lock(&lock);
        if (!instance) {
            struct settings *made = calloc(1, sizeof *made);
            if (!IS_MENDED)
                instance = made;
            made->width = 80; // <-
            instance = made;
        }
        pthread_mutex_unlock(&lock);
    }
    return instance;
}

static void *draw(void *unused)
{
    assert(settings()->width == 80);
    return unused;
}

int main(void)
{
    run_threads(draw, 3);
}

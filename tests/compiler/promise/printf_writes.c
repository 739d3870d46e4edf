// printf writes through the argument of %n.
#include "promise.h"

static int printed;

static void *printer(void *unused)
{
    char text[8];
    idle();
    snprintf(text, sizeof text, "%d%n", rand() & 7, &printed);
    return NULL;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, printer, NULL);
    AWAIT(printed);
}

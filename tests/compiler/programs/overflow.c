// A section that writes more than the cache holds, by a count that the compiler cannot see.
#include "team.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned table[16][1024], rows;

static void *worker(void *argument)
{
    for (int i = 0; i < 200; i++) {
        pthread_mutex_lock(&lock);
        unsigned expected = table[0][0];
        for (unsigned row = 0; row < rows; row++)
            assert(table[row][0]++ == expected);
        pthread_mutex_unlock(&lock);
    }
    return argument;
}

int main(int argc, char **argv)
{
    (void)argv;
    rows = 15 + argc;
    run_team(1, worker);
    assert(table[15][0] == 200);
    return 0;
}

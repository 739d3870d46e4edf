// A load that may reach a local or a shared variable stays after the load before it.
#include <pthread.h>
#include <stdio.h>

static int data, flag, done;

static void *writer(void *unused)
{
    for (int i = 1; !done; i++) {
        data = i;
        flag = i;
    }
    return NULL;
}

__attribute__((noinline)) static int is_stale(int use_shared)
{
    int fallback = 1 << 30, *source = &fallback;
    if (use_shared)
        source = &data;
    int seen = flag;
    return *source < seen; // under SC, data >= flag here
}

int main(int argc, char **argv)
{
    pthread_t thread;
    int stale = 0;
    pthread_create(&thread, NULL, writer, NULL);
    for (int i = 0; i < 500; i++)
        stale += is_stale(argc);
    done = 1;
    pthread_join(thread, NULL);
    printf("%d stale reads\n", stale);
    return stale != 0;
}

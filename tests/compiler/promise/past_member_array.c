// An index may leave its array for the members after it, and for those before.
#include "promise.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int sum;
static struct {
    int before, row[2], after;
} record;

int main(int argc, char **argv)
{
    for (int i = 1; i <= 100; i++) {
        pthread_mutex_lock(&lock);
        record.row[argc + 1] = i;
        record.row[-argc] = i;
        sum += record.after + record.before;
        pthread_mutex_unlock(&lock);
    }
    return sum != 2 * 5050;
}

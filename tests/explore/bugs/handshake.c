// Six switches in one order: each step of a protocol must fall between two of the other side.
// Status 134.
#include "bug.h"

static atomic_int offer, answer;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *make_offers(void *unused)
{
    pthread_mutex_lock(&lock);
    int answered = 0;
    for (int round = 1; round <= 3; round++) {
        offer = round;
        answered += answer == round; // <-
    }
    pthread_mutex_unlock(&lock);
    assert(answered < 3);
    return unused;
}

static void *answer_offers(void *unused)
{
    if (IS_MENDED)
        pthread_mutex_lock(&lock);
    for (int round = 1; round <= 3; round++)
        answer = offer;
    if (IS_MENDED)
        pthread_mutex_unlock(&lock);
    return unused;
}

int main(void)
{
    run_pair(make_offers, answer_offers);
}

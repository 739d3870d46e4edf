// Words that a loop of sections reads again and again, but that its region may not simply read
// once.
#include "team.h"

#define ROUNDS 100

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned words[4], zero;
static unsigned *nowhere;

#define SUM_OF_SECTIONS(value, change)                                                             \
    unsigned sum = 0;                                                                              \
    for (unsigned i = 0; i < ROUNDS + zero; i++) {                                                 \
        pthread_mutex_lock(&lock);                                                                 \
        sum += (value);                                                                            \
        change;                                                                                    \
        pthread_mutex_unlock(&lock);                                                               \
    }                                                                                              \
    return sum

static OPAQUE unsigned by_itself(unsigned *word)
{
    SUM_OF_SECTIONS(*word, *word = i + 1);
}

static OPAQUE unsigned by_another_name(const unsigned *word, unsigned *alias)
{
    SUM_OF_SECTIONS(*word, *alias = i + 1);
}

static OPAQUE unsigned by_a_byte(unsigned *word)
{
    SUM_OF_SECTIONS(*word >> 8, ((unsigned char *)word)[1] = i + 1);
}

static OPAQUE unsigned by_the_library(unsigned *word)
{
    SUM_OF_SECTIONS(*word, memset(word, (int)i + 1, 1 + zero));
}

static OPAQUE void set(unsigned *word, unsigned value)
{
    *word = value;
}

static OPAQUE unsigned by_a_callee(unsigned *word)
{
    SUM_OF_SECTIONS(*word, set(word, i + 1));
}

static OPAQUE unsigned errors(void)
{
    SUM_OF_SECTIONS(errno == ERANGE, (errno = 0, (void)strtol("99999999999", NULL, 10)));
}

// The early read faults, and the Safe Version does not make it.
static OPAQUE unsigned behind_a_flag(const unsigned *word)
{
    SUM_OF_SECTIONS(i & zero ? *word : 1, words[0]++);
}

static void *worker(void *argument)
{
    const unsigned sum = ROUNDS * (ROUNDS - 1) / 2;
    unsigned *word = &words[zero];
    assert(by_itself(word) == sum);
    assert(by_another_name(word + 1, &words[1 + 2 * zero]) == sum);
    assert(by_a_byte(word + 2) == sum);
    assert(by_the_library(word + 3) == sum);
    *word = 0;
    assert(by_a_callee(word) == sum);
    assert(errors() == ROUNDS - 1);
    assert(behind_a_flag(nowhere) == ROUNDS);
    return argument;
}

int main(int argc, char **argv)
{
    (void)argv;
    zero = argc - 1;
    nowhere = zero ? words : NULL;
    run_team(1, worker);
    return 0;
}

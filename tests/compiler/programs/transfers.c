// Locks that nest, are released out of order, and are taken only sometimes.
#include "team.h"

#define ACCOUNTS 24

static struct account {
    APART pthread_mutex_t lock;
    int balance;
} accounts[ACCOUNTS];

static void transfer(struct account *from, struct account *to, int amount)
{
    pthread_mutex_lock(from < to ? &from->lock : &to->lock);
    if (from != to)
        pthread_mutex_lock(from < to ? &to->lock : &from->lock);
    from->balance -= amount;
    to->balance += amount;
    pthread_mutex_unlock(&from->lock);
    if (from != to)
        pthread_mutex_unlock(&to->lock);
}

static OPAQUE void swap_balances(struct account *low, struct account *high, int order)
{
    pthread_mutex_lock(&low->lock);
    pthread_mutex_lock(&high->lock);
    int balance = low->balance;
    low->balance = high->balance;
    high->balance = balance;
    pthread_mutex_unlock(order ? &low->lock : &high->lock);
    putchar('.'); // the other lock outlives the region
    pthread_mutex_unlock(order ? &high->lock : &low->lock);
}

static void audit(void)
{
    int total = 0;
    for (unsigned i = 0; i < ACCOUNTS; i++) {
        pthread_mutex_lock(&accounts[i].lock);
        total += accounts[i].balance;
    }
    for (unsigned i = 0; i < ACCOUNTS; i++)
        pthread_mutex_unlock(&accounts[i].lock);
    assert(total == 0);
}

static void *worker(void *argument)
{
    unsigned state = (uintptr_t)argument;
    for (unsigned i = 0; i < 120; i++) {
        unsigned from = random_below(&state, ACCOUNTS), to = random_below(&state, ACCOUNTS);
        transfer(&accounts[from], &accounts[to], (int)i);
        if (i % 8 == 0 && from < to)
            swap_balances(&accounts[from], &accounts[to], (int)random_below(&state, 2));
        if (i % 32 == 0)
            audit();
    }
    return NULL;
}

int main(void)
{
    run_team(THREADS, worker);
    audit();
    for (unsigned i = 0; i < ACCOUNTS; i++)
        assert(pthread_mutex_destroy(&accounts[i].lock) == 0);
    return 0;
}

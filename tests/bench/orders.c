// orders [TRANSACTIONS [ITEMS]]: order processing in the manner of TPC-C. Each thread serves one
// warehouse, every object has a lock, and one order line in ten is for another warehouse's stock.
#include "bench.h"

enum {
    CUSTOMERS = 128,
    HISTORY = 128,
    MAX_LINES = 8,
    REFILL = 100
};

struct stock {
    OWN_LINE pthread_mutex_t lock;
    unsigned quantity, sold, refills;
};

struct customer {
    OWN_LINE pthread_mutex_t lock;
    unsigned billed, paid;
};

struct order {
    unsigned lines;
    uint16_t item[MAX_LINES];
};

struct warehouse {
    OWN_LINE pthread_mutex_t lock;
    unsigned orders, takings;
    struct order history[HISTORY];
    struct customer customers[CUSTOMERS];
    struct stock stock[];
};

static unsigned threads, transactions, items;
static struct warehouse *warehouses[MAX_THREADS];
static pthread_barrier_t barrier;
static struct {
    pthread_mutex_t lock;
    unsigned sales, billed, paid, takings, orders;
} audit = {.lock = PTHREAD_MUTEX_INITIALIZER};

static unsigned price(unsigned item)
{
    return item % 64 + 1;
}

static void take_stock(struct stock *stock, unsigned quantity)
{
    pthread_mutex_lock(&stock->lock);
    if (stock->quantity < quantity) {
        stock->quantity += REFILL;
        stock->refills++;
    }
    stock->quantity -= quantity;
    stock->sold += quantity;
    pthread_mutex_unlock(&stock->lock);
}

static unsigned stock_level(struct stock *stock)
{
    pthread_mutex_lock(&stock->lock);
    unsigned quantity = stock->quantity;
    pthread_mutex_unlock(&stock->lock);
    return quantity;
}

static struct warehouse *mostly(struct warehouse *home, uint32_t *random)
{
    return below(next_random(random), 10) ? home : warehouses[below(next_random(random), threads)];
}

static void new_order(struct warehouse *home, uint32_t *random)
{
    struct order order = {.lines = 3 + below(next_random(random), MAX_LINES - 2)};
    unsigned total = 0;
    for (unsigned i = 0; i < order.lines; i++) {
        unsigned item = below(next_random(random), items);
        unsigned quantity = 1 + below(next_random(random), 40);
        take_stock(&mostly(home, random)->stock[item], quantity);
        order.item[i] = item;
        total += quantity * price(item);
    }
    struct customer *customer = &home->customers[below(next_random(random), CUSTOMERS)];
    pthread_mutex_lock(&customer->lock);
    customer->billed += total;
    pthread_mutex_unlock(&customer->lock);

    pthread_mutex_lock(&home->lock);
    home->history[home->orders++ % HISTORY] = order;
    pthread_mutex_unlock(&home->lock);
}

static void payment(struct warehouse *home, uint32_t *random)
{
    struct customer *customer =
        &mostly(home, random)->customers[below(next_random(random), CUSTOMERS)];
    unsigned amount = below(next_random(random), 5000);
    pthread_mutex_lock(&home->lock);
    home->takings += amount;
    pthread_mutex_lock(&customer->lock);
    customer->paid += amount;
    pthread_mutex_unlock(&customer->lock);
    pthread_mutex_unlock(&home->lock);
}

// Looks at the stock of the items in the last few orders.
static void review_stock(struct warehouse *home)
{
    pthread_mutex_lock(&home->lock);
    for (unsigned age = 1; age <= 4 && age <= home->orders; age++) {
        const struct order *order = &home->history[(home->orders - age) % HISTORY];
        for (unsigned i = 0; i < order->lines; i++)
            CHECK(stock_level(&home->stock[order->item[i]]) < REFILL);
    }
    pthread_mutex_unlock(&home->lock);
}

static struct warehouse *open_warehouse(void)
{
    struct warehouse *home =
        (struct warehouse *)ALLOCATE(char, sizeof *home + items * sizeof(struct stock));
    pthread_mutex_init(&home->lock, NULL);
    home->orders = home->takings = 0;
    for (unsigned i = 0; i < CUSTOMERS; i++)
        home->customers[i] = (struct customer){.lock = PTHREAD_MUTEX_INITIALIZER};
    for (unsigned i = 0; i < items; i++)
        home->stock[i] = (struct stock){.lock = PTHREAD_MUTEX_INITIALIZER};
    return home;
}

static void close_books(const struct warehouse *home)
{
    unsigned sales = 0, billed = 0, paid = 0;
    for (unsigned i = 0; i < items; i++) {
        const struct stock *stock = &home->stock[i];
        CHECK(stock->quantity + stock->sold == stock->refills * REFILL);
        sales += stock->sold * price(i);
    }
    for (unsigned i = 0; i < CUSTOMERS; i++) {
        billed += home->customers[i].billed;
        paid += home->customers[i].paid;
    }
    pthread_mutex_lock(&audit.lock);
    audit.sales += sales;
    audit.billed += billed;
    audit.paid += paid;
    audit.takings += home->takings;
    audit.orders += home->orders;
    pthread_mutex_unlock(&audit.lock);
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument;
    struct warehouse *home = warehouses[self] = open_warehouse();
    pthread_barrier_wait(&barrier);
    unsigned end = share(transactions, self + 1, threads);
    for (unsigned i = share(transactions, self, threads); i < end; i++) {
        uint32_t random = mix(i);
        unsigned kind = below(random, 100);
        if (kind < 45)
            new_order(home, &random);
        else if (kind < 90)
            payment(home, &random);
        else
            review_stock(home);
    }
    pthread_barrier_wait(&barrier);
    close_books(home);
    return NULL;
}

int main(int argc, char **argv)
{
    transactions = size_argument(argc, argv, 1, 5000, 1, 1 << 30);
    items = size_argument(argc, argv, 2, 512, 1, 1 << 16);
    threads = processors();
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    CHECK(audit.sales == audit.billed);
    CHECK(audit.paid == audit.takings);
    printf("orders: %u orders, %u paid\n", audit.orders, audit.paid);
    return 0;
}

// fft [LOG_SIDE]: a transform of side x side points by the transpose method of SPLASH-2's FFT. It
// works modulo a prime, so every output can be checked exactly.
#include "bench.h"

// Numbers are in Montgomery form: x stands for x / 2^32.
#define PRIME         998244353U // 119 * 2^23 + 1
#define PRIME_INVERSE 3296722945U
#define ONE           ((uint32_t)((1ULL << 32) % PRIME))
#define GENERATOR     ((uint32_t)((3ULL << 32) % PRIME))

enum {
    TILE = LINE_BYTES / sizeof(uint32_t)
};

static unsigned threads, side, stride;
static uint32_t *input, *output, *twiddles, root;
static uint16_t *reversed;
static pthread_barrier_t barrier;

static uint32_t subtract(uint32_t a, uint32_t b)
{
    return a - b + (PRIME & (int32_t)(a - b) >> 31);
}

static uint32_t multiply(uint32_t a, uint32_t b)
{
    uint64_t product = (uint64_t)a * b;
    uint32_t quotient = (uint32_t)product * PRIME_INVERSE;
    return subtract(product >> 32, (uint64_t)quotient * PRIME >> 32);
}

static uint32_t power(uint32_t base, uint32_t exponent)
{
    uint32_t result = ONE;
    for (; exponent; exponent /= 2, base = multiply(base, base))
        if (exponent % 2)
            result = multiply(result, base);
    return result;
}

// The row is in bit-reversed order before, and in natural order after.
static void transform(uint32_t *row, unsigned n, const uint32_t *factors)
{
    for (unsigned half = 1, step = n / 2; half < n; half *= 2, step /= 2) {
        for (unsigned k = 0; k < half; k++) {
            uint32_t factor = factors[k * step];
            for (uint32_t *low = row + k; low < row + n; low += 2 * half) {
                uint32_t a = low[0], b = multiply(low[half], factor);
                low[0] = subtract(a, PRIME - b);
                low[half] = subtract(a, b);
            }
        }
    }
}

static void transpose(uint32_t *to, const uint32_t *from, unsigned first, unsigned end)
{
    unsigned n = side, pitch = stride;
    for (unsigned tile = first; tile < end; tile += TILE) {
        for (unsigned column = 0; column < n; column++) {
            uint32_t *target = to + reversed[column];
            for (unsigned row = tile; row < end && row < tile + TILE; row++)
                target[row * pitch] = from[column * pitch + row];
        }
    }
}

static void *worker(void *argument)
{
    unsigned self = (uintptr_t)argument, n = side, pitch = stride;
    unsigned first = share(n, self, threads), end = share(n, self + 1, threads);
    uint32_t *x = input, *y = output, w = root, value = power(GENERATOR, first * n);
    for (unsigned row = first; row < end; row++)
        for (unsigned i = 0; i < n; i++, value = multiply(value, GENERATOR))
            x[row * pitch + i] = value;
    pthread_barrier_wait(&barrier);

    transpose(y, x, first, end);
    for (unsigned row = first; row < end; row++) {
        transform(y + row * pitch, n, twiddles);
        uint32_t ratio = power(w, row), factor = ONE;
        for (unsigned i = 0; i < n; i++, factor = multiply(factor, ratio))
            y[row * pitch + i] = multiply(y[row * pitch + i], factor);
    }
    pthread_barrier_wait(&barrier);

    // The input is g^j, so output k is (g^N - 1) / (g w^k - 1). It lies at [k % n][k / n].
    transpose(x, y, first, end);
    uint32_t numerator = subtract(power(GENERATOR, n * n), ONE), ratio = power(w, n);
    for (unsigned row = first; row < end; row++) {
        transform(x + row * pitch, n, twiddles);
        uint32_t term = multiply(GENERATOR, power(w, row));
        for (unsigned i = 0; i < n; i++, term = multiply(term, ratio))
            CHECK(multiply(x[row * pitch + i], subtract(term, ONE)) == numerator);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    unsigned log_side = size_argument(argc, argv, 1, 7, 1, 11);
    threads = processors();
    side = 1U << log_side;
    stride = side + TILE; // so that a column does not fall in one cache set
    input = ALLOCATE(uint32_t, side *stride);
    output = ALLOCATE(uint32_t, side *stride);
    twiddles = ALLOCATE(uint32_t, side / 2);
    reversed = ALLOCATE(uint16_t, side);
    root = power(GENERATOR, (PRIME - 1) >> 2 * log_side);
    uint32_t row_root = power(root, side);
    for (unsigned i = 0; i < side / 2; i++)
        twiddles[i] = i ? multiply(twiddles[i - 1], row_root) : ONE;
    for (unsigned i = 0; i < side; i++)
        reversed[i] = i ? reversed[i / 2] / 2 + i % 2 * side / 2 : 0;
    pthread_barrier_init(&barrier, NULL, threads);
    run_team(threads, worker);
    printf("fft: %u points, the first %u\n", side * side, (unsigned)multiply(input[0], 1));
    return 0;
}

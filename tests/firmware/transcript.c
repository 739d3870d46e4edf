// Prints what stdio and the random generators do. The test compares that with the host's glibc, so
// nothing here may depend on the size of a long or the precision of a long double.
#include "cases.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <wchar.h>

#define SHOW(expression)                                                                           \
    do {                                                                                           \
        errno = 0;                                                                                 \
        long long shown = (long long)(expression);                                                 \
        printf("%s = %lld\n", #expression, shown);                                                 \
    } while (0)

static uint64_t next_bits(void)
{
    static uint64_t bits = 1;
    return bits = bits * 6364136223846793005U + 1442695040888963407U;
}

static void integers(void)
{
    const char *formats[] = {"%d",  "%+5d", "%-5d|", "% 05d", "%.0d",  "%8.3d", "%08.3i", "%u",
                             "%#x", "%#X",  "%#o",   "%#.0o", "%#08x", "%hhd",  "%hu",    "%'d"};
    const int values[] = {0, 7, -300, 65537, INT_MIN};
    for (size_t f = 0; f < COUNT(formats); f++)
        for (size_t v = 0; v < COUNT(values); v++)
            printf("%c", printf(formats[f], values[v]) % 10 + 'a');
    printf("\n%lld %llx %ju %zu %*d|%-*d|%.*d\n", LLONG_MIN, ULLONG_MAX, (uintmax_t)1 << 40,
           (size_t)3, -4, 1, 3, 2, -1, 0);
    printf("%2$s %1$*3$d %4$.2f %2$s\n", 5, "by position", 4, 0.125);
}

static void texts(void)
{
    int count;
    char small[4], *volatile nothing = NULL;
    errno = ENOENT;
    printf("%m %5.2s|%-4c|%ls %lc %p %p %%%n %s\n", "abc", 'x', L"wide", L'w', NULL, (void *)0x1f,
           &count, nothing);
    SHOW(count);
    SHOW(snprintf(small, (size_t)count % 2 + 3, "\xe4%d", 12345));
    SHOW(snprintf(NULL, 0, "%300d", 1));
}

static void floating(void)
{
    const char *formats[] = {"%f",      "%.0f", "%#.0f", "%.30f", "%e",    "%.0e",
                             "%+.17E",  "%g",   "%#g",   "%.1g",  "%.17g", "%012.3f",
                             "%-9.2G|", "%a",   "%.0a",  "%#.3A"};
    const double values[] = {0,    -0.0,   0.5,    1.5,  2.5,     0.1,          9.9999996, 99999.96,
                             1e-5, 0.0001, 123456, 1e23, DBL_MAX, DBL_TRUE_MIN, INFINITY,  NAN};
    for (size_t v = 0; v < COUNT(values); v++)
        for (size_t f = 0; f < COUNT(formats); f++)
            printf("%c", printf(formats[f], values[v]) > 0 && f + 1 < COUNT(formats) ? ' ' : '\n');
    for (int i = 0; i < 60; i++) {
        uint64_t bits = next_bits();
        double value;
        memcpy(&value, &bits, sizeof value);
        printf("%.20e %g %.*a\n", value, value, i % 15, value);
    }
    printf("%Lf %.25Le %Lg %d\n", 1.0L + 0x1p-60L, 0x1.23456789abcdef1p2000L, 0x1p-3000L, 7);
}

static void scanning(void)
{
    int a = 0, b = 0, taken = 0;
    char word[16] = "", set[16] = "", *made = NULL;
    double x = 0;
    float y = 0;
    long double z = 0;
    long long big = 0;
    SHOW(sscanf(" 0x1f 017,abc]-d e", "%i %i,%[]a-c-]%*c %s%n", &a, &b, set, word, &taken));
    printf("%d %d %s %s %d\n", a, b, set, word, taken);
    SHOW(sscanf("1.5e3 -inf 0.25 12345678901234%made", "%lf %f %Lf %lld%%%ms", &x, &y, &z, &big,
                &made));
    printf("%g %g %Lg %lld %s\n", x, y, z, big, made);
    free(made);
    SHOW(sscanf("12345 0x1.8p1", "%2d%3d%la", &a, &b, &x));
    printf("%d %d %g\n", a, b, x);
    SHOW(sscanf("  ", "%d", &a));
    SHOW(sscanf("x", "%d", &a));
    SHOW(sscanf("1 ", "%d %d", &a, &b));
    SHOW(sscanf("ab\ncd", "%[^\n]%*c%2c", word, set));
}

static void show_file(const char *path)
{
    char text[64] = "";
    FILE *file = fopen(path, "r");
    CHECK(file);
    fread(text, 1, sizeof text - 1, file);
    printf("[%s]\n", text);
    OK(fclose(file));
}

static void modes(void)
{
    const char *modes[] = {"r", "r+", "w", "w+", "a", "a+", "rb+", "wx", "q"};
    for (size_t i = 0; i < COUNT(modes); i++) {
        FILE *file = fopen("modes.txt", "w");
        CHECK(file && fputs("0123456789", file) >= 0 && !fclose(file));
        printf("%s: ", modes[i]);
        if (!(file = fopen("modes.txt", modes[i]))) {
            printf("%m ");
        } else {
            printf("%ld ", ftell(file));
            printf("%d ", fgetc(file));
            printf("%d%d ", feof(file), ferror(file));
            clearerr(file);
            OK(fseek(file, 2, SEEK_SET));
            printf("%d ", fputs("xy", file) >= 0);
            printf("%ld ", ftell(file));
            OK(fclose(file));
        }
        show_file("modes.txt");
    }
}

static void positions(void)
{
    static char large[10000];
    fpos_t position;
    FILE *file = tmpfile();
    memset(large, 'a', sizeof large);
    SHOW(fwrite(large, 100, 100, file));
    SHOW(fputs("tail\n", file) >= 0 && ftell(file) == 10005);
    rewind(file); // NOLINT(bugprone-unsafe-functions): it is under test
    SHOW(fgetc(file) + ungetc('z', file) + ungetc('y', file));
    SHOW(fgetc(file));
    SHOW(fread(large, 1, 9000, file) + large[0]);
    SHOW(fgetpos(file, &position) + ftell(file));
    SHOW(fflush(file) + lseek(fileno(file), 0, SEEK_CUR));
    SHOW(fread(large, 7, 1000, file));
    SHOW(feof(file));
    SHOW(fsetpos(file, &position) + feof(file));
    SHOW(fseek(file, -20000, SEEK_CUR) == -1 && errno == EINVAL);
    SHOW(fseek(file, 1001, SEEK_CUR) + strlen(fgets(large, 4, file)));
    OK(fclose(file));

    CHECK((file = fopen("first.txt", "w")) && !setvbuf(file, NULL, _IOLBF, 0));
    fputs("line\nrest", file);
    show_file("first.txt");
    SHOW(freopen("second.txt", "w", file) == file && !setvbuf(file, NULL, _IONBF, 0));
    fputs("at once", file);
    show_file("first.txt");
    show_file("second.txt");
    OK(fclose(file));
}

static void memory_streams(void)
{
    char fixed[8] = "ab", *grown;
    size_t size;
    FILE *file = fmemopen(fixed, sizeof fixed, "a+");
    SHOW(fprintf(file, "%d", 123) + fflush(file));
    rewind(file); // NOLINT(bugprone-unsafe-functions): it is under test
    SHOW(fgetc(file));
    OK(fclose(file));
    file = open_memstream(&grown, &size);
    SHOW(fprintf(file, "%5000s", fixed) + fclose(file));
    printf("%zu %s\n", size, grown + size - 6);
    free(grown);
}

static void *draw(void *unused)
{
    SHOW(rand());
    SHOW(lrand48());
    return unused;
}

static void generators(void)
{
    static uint32_t state[64];
    unsigned seed = 9;
    draw(NULL);
    srand(0x90000000);
    srand48(77);
    finish(start(draw, NULL));
    finish(start(draw, NULL));
    for (size_t size = 8; size <= sizeof state; size *= 2) {
        char *previous = initstate(5, (char *)state, size);
        SHOW(random());
        setstate(previous);
        SHOW(random());
    }
    SHOW(rand_r(&seed));
    SHOW(mrand48());
    printf("%.17g\n", drand48());
}

MAIN(CASE(integers), CASE(texts), CASE(floating), CASE(scanning), CASE(modes), CASE(positions),
     CASE(memory_streams), CASE(generators))

// The threads of a team split an array by their numbers, exactly or not quite. Only the audit
// judges this code: it knows whether the shares that the compiler called disjoint were.
#include "cast.h"

enum {
    ARRAY_LENGTH = 64, // more than any of these indices
};

// Each runs `$B` for some indices `i`. A share has `$k` elements, the team's numbers are below
// `$n`, and `$s`, the slip, is 0 or 1.
static const char *const walks[] = {
    "{\nint i = id * $k + $s * $k;\n$B}\n",
    "for (int j = 0; j < $k + $s; j++) {\nint i = id * $k + j;\n$B}\n",
    "for (int j = 0; j <= $k - 1 + $s; j++) {\nint i = id * $k + j;\n$B}\n",
    "for (int i = id * $k; i < (id + 1) * $k + $s; i++) {\n$B}\n",
    "for (int i = (id + 1) * $k - 1 + $s; i >= id * $k; i--) {\n$B}\n",
    "for (int i = id; i < 12; i += $n - $s) {\n$B}\n",
    "for (int i = id + $s; i < 12; i += $n) {\n$B}\n",
    "for (unsigned j = z; j < 8; j++) {\nint i = id * $k + j % ($k + $s);\n$B}\n",
    "for (int j = z; j < 8; j++) {\nint i = id * $k + (j & ($k - 1 + $s * $k));\n$B}\n",
    "for (int j = 0; j < $k; j++) {\nint i = (id >> $s) * $k + j;\n$B}\n",
    "for (int j = 0; j < $k; j++) {\nint i = (id + 1) * $k - j - 1 + $s;\n$B}\n",
};

const char *put_shares(struct writer *w, const char *bound)
{
    int number = new_number(w);
    struct arguments *arguments = ARGUMENTS(['n'] = bound);
    arguments->of['k'] = ONE_OF(w, "1", "2", "4");
    put(w, &w->top, "\n// Shares %d\nstatic %s array%d[%d];\nstatic unsigned sums%d[MAX_IDS];\n",
        number, ONE_OF(w, "uint8_t", "uint16_t", "unsigned", "uint64_t"), number, ARRAY_LENGTH,
        number);
    put(w, &w->top, "%s void shares%d(int id)\n{\nconst int z = zero;\nunsigned sum = 0;\n",
        ONE_OF(w, "static", "NOINLINE"), number);
    const char *walk = NULL;
    for (int writes = 1; writes >= 0; writes--) {
        if (!walk || one_in(w, 4))
            walk = walks[below(w, BULK_COUNT(walks))];
        arguments->of['s'] = one_in(w, 3) ? "1" : "0";
        arguments->of['B'] =
            format(w, writes ? "array%d[i] += i;\n" : "sum += array%d[i];\n", number);
        put(w, &w->top, "%s", expand(w, walk, arguments));
    }
    put(w, &w->top, "sums%d[id] = sum;\n}\n", number);
    put(w, &w->judge, "sink = sums%d[z + 1];\n", number);
    return format(w, "shares%d", number);
}

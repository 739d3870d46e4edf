#include "analysis/library.h"

#include "support/map.h"

#include <stdio.h>

static const struct library_function functions[] = {
    // Intrinsics that take pointers.
    {"llvm.lifetime. llvm.objectsize. llvm.prefetch. llvm.invariant. llvm.va_end. "
     "llvm.is.constant. "
     "llvm.var.annotation.",
     ROLE_PLAIN, "-", true},
    {"llvm.stacksave. llvm.stackrestore.", ROLE_PLAIN, "-", false},
    {"llvm.va_start. llvm.va_copy.", ROLE_PLAIN, "ix", true},
    {"llvm.ptrmask. llvm.ptr.annotation.", ROLE_INTERIOR, "-", true},
    {"llvm.memcpy. llvm.memmove. memcpy memmove", ROLE_COPY, "wr-", true},
    {"llvm.memset. memset", ROLE_FILL, "w-", true},

    // Memory.
    {"malloc calloc aligned_alloc memalign valloc", ROLE_ALLOCATE, "-", true},
    {"strdup strndup", ROLE_ALLOCATE, "r-", true},
    {"realloc reallocarray", ROLE_REALLOCATE, "u-", true},
    {"posix_memalign", ROLE_ALLOCATE_INTO, "w-", true},
    {"free malloc_usable_size", ROLE_PLAIN, "-", true},

    // Strings and numbers.
    {"strlen strnlen strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn memcmp bcmp atoi "
     "atol atoll atof nan nanf",
     ROLE_PLAIN, "r", true},
    {"strchr strrchr strstr strcasestr strpbrk memchr memrchr memmem", ROLE_INTERIOR, "r", true},
    {"strcpy strncpy stpcpy stpncpy", ROLE_INTERIOR, "wr", true},
    {"strcat strncat", ROLE_INTERIOR, "ur", true},
    {"strlcpy strlcat", ROLE_PLAIN, "ur", true},
    {"strtol strtoul strtoll strtoull strtof strtod strtold strtoimax strtoumax", ROLE_PARSE, "rw-",
     true},
    {"bzero explicit_bzero frexp frexpf modf modff sincos sincosf remquo remquof", ROLE_PLAIN, "w",
     true},
    {"rand_r erand48 nrand48 jrand48", ROLE_PLAIN, "u", true},
    {"sprintf snprintf vsprintf vsnprintf", ROLE_PLAIN, "wr", true},
    {"abs labs llabs isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct "
     "isspace "
     "isupper isxdigit tolower toupper sqrt sqrtf cbrt cbrtf sin sinf cos cosf tan tanf asin asinf "
     "acos acosf atan atanf atan2 atan2f sinh cosh tanh exp expf exp2 exp2f log logf log2 log2f "
     "log10 log10f pow powf fmod fmodf hypot hypotf ldexp ldexpf floor floorf ceil ceilf round "
     "roundf lround rand random lrand48 drand48 pthread_self pthread_equal",
     ROLE_PLAIN, "-", true},
    {"qsort", ROLE_SORT, "u-", false},
    {"bsearch", ROLE_SEARCH, "rr-", false},

    // Input, output and time. A FILE is the library's own.
    {"printf vprintf puts perror fopen open remove rename unlink getenv __assert_func", ROLE_PLAIN,
     "r", false},
    {"fprintf vfprintf dprintf", ROLE_PLAIN, "-r", false},
    {"fputs", ROLE_PLAIN, "r-", false},
    {"fputc putc fgetc getc ungetc fflush fclose fseek ftell rewind feof ferror clearerr fileno "
     "flockfile funlockfile",
     ROLE_PLAIN, "-", false},
    {"exit _exit _Exit abort sysconf putchar getchar clock sleep usleep sched_yield", ROLE_PLAIN,
     "-", false},
    {"scanf", ROLE_PLAIN, "ri", false},
    {"fscanf", ROLE_PLAIN, "-ri", false},
    {"sscanf", ROLE_PLAIN, "rri", true},
    {"fgets", ROLE_INTERIOR, "w-", false},
    {"fread", ROLE_PLAIN, "i-", false},
    {"fwrite", ROLE_PLAIN, "x-", false},
    {"read pread", ROLE_PLAIN, "-i-", false},
    {"write pwrite", ROLE_PLAIN, "-x-", false},
    {"time times gettimeofday clock_gettime clock_getres getrusage fstat", ROLE_PLAIN, "w", false},
    {"stat nanosleep", ROLE_PLAIN, "rw", false},
    {"setjmp _setjmp sigsetjmp", ROLE_PLAIN, "w-", false},
    {"longjmp _longjmp siglongjmp", ROLE_PLAIN, "r-", false},

    // Threads.
    {"pthread_create", ROLE_SPAWN, "wr--", false},
    {"pthread_join", ROLE_JOIN, "-w", false},
    {"pthread_exit", ROLE_THREAD_EXIT, "-", false},
    {"pthread_once", ROLE_ONCE, "s-", false},
    {"pthread_key_create", ROLE_KEY_CREATE, "wk", false},
    {"pthread_setspecific", ROLE_SET_SPECIFIC, "--", true},
    {"pthread_getspecific", ROLE_GET_SPECIFIC, "-", true},
    {"pthread_mutex_lock pthread_spin_lock", ROLE_LOCK, "s", false},
    {"pthread_mutex_unlock pthread_spin_unlock", ROLE_UNLOCK, "s", false},
    {"pthread_cond_signal pthread_cond_broadcast", ROLE_PLAIN, "s", true},
    {"pthread_mutex_trylock pthread_mutex_destroy pthread_spin_trylock pthread_spin_init "
     "pthread_spin_destroy pthread_cond_wait pthread_cond_destroy pthread_barrier_wait "
     "pthread_barrier_destroy pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_tryrdlock "
     "pthread_rwlock_trywrlock pthread_rwlock_unlock pthread_rwlock_destroy sem_init sem_destroy "
     "sem_wait sem_trywait sem_post",
     ROLE_PLAIN, "s", false},
    {"pthread_mutex_init pthread_cond_init pthread_barrier_init pthread_rwlock_init "
     "pthread_mutex_timedlock pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock sem_timedwait",
     ROLE_PLAIN, "sr", false},
    {"pthread_cond_timedwait", ROLE_PLAIN, "ssr", false},
    {"sem_getvalue", ROLE_PLAIN, "sw", false},
    {"pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate pthread_attr_setscope "
     "pthread_attr_getdetachstate pthread_attr_setstacksize pthread_attr_getstacksize "
     "pthread_mutexattr_init pthread_mutexattr_destroy pthread_mutexattr_settype "
     "pthread_condattr_init pthread_condattr_destroy",
     ROLE_PLAIN, "u", false},
    {"bulk_schedule bulk_run_tasks", ROLE_TASK, "-", false},
    {"bulk_before", ROLE_PLAIN, "-", false},
};

// The fewest arguments, then the result, that a role's rules rely on: 'p' must be a pointer.
static const char *const signatures[] = {
    [ROLE_PLAIN] = ":-",         [ROLE_INTERIOR] = "p:p",      [ROLE_PARSE] = "pp:-",
    [ROLE_COPY] = "pp-:-",       [ROLE_FILL] = "p--:-",        [ROLE_ALLOCATE] = ":p",
    [ROLE_REALLOCATE] = "p:p",   [ROLE_ALLOCATE_INTO] = "p:-", [ROLE_SORT] = "p--p:-",
    [ROLE_SEARCH] = "pp--p:p",   [ROLE_ONCE] = "pp:-",         [ROLE_SPAWN] = "pppp:-",
    [ROLE_JOIN] = "-p:-",        [ROLE_THREAD_EXIT] = "p:-",   [ROLE_SET_SPECIFIC] = "-p:-",
    [ROLE_GET_SPECIFIC] = "-:p", [ROLE_KEY_CREATE] = "pp:-",   [ROLE_TASK] = "pp:-",
    [ROLE_LOCK] = "p:-",         [ROLE_UNLOCK] = "p:-",
};

static const struct library_function *find(const char *name)
{
    static struct map by_name;
    if (!by_name.count)
        for (size_t i = 0; i < COUNT(functions); i++)
            for (char *rest = format("%s", functions[i].names); rest;)
                map_put(&by_name, intern(strsep(&rest, " ")), (void *)&functions[i]);

    const struct library_function *found = map_get(&by_name, intern(name));
    for (const char *dot = name; !found && (dot = strchr(dot, '.')); dot++) {
        char prefix[64];
        snprintf(prefix, sizeof prefix, "%.*s", (int)(dot + 1 - name), name);
        found = map_get(&by_name, intern(prefix));
    }
    return found;
}

// A call made without a prototype may have any arguments.
static bool fits_signature(LLVMValueRef call, const char *signature)
{
    unsigned i = 0;
    for (; signature[i] != ':'; i++)
        if (i == LLVMGetNumArgOperands(call) ||
            (signature[i] == 'p' && !ir_is_pointer(LLVMGetOperand(call, i))))
            return false;
    return signature[i + 1] != 'p' || ir_is_pointer(call);
}

const struct library_function *library_call(LLVMValueRef value)
{
    LLVMValueRef callee = ir_callee(value);
    if (!callee || !LLVMIsDeclaration(callee))
        return NULL;
    const struct library_function *function = find(ir_name(callee));
    return function && fits_signature(value, signatures[function->role]) ? function : NULL;
}

bool library_call_is(LLVMValueRef value, enum library_role role)
{
    const struct library_function *function = library_call(value);
    return function && function->role == role;
}

enum library_use library_use_of(const struct library_function *function, unsigned argument)
{
    return function->uses[MIN(argument, strlen(function->uses) - 1)];
}

// The listed functions. An entry must hold for the firmware, for picolibc, and for any library that
// keeps to C and POSIX, since code from `bulkcc -S` may go to another board. When in doubt, leave a
// function out: that costs time, never correctness. tests/compiler/test_library.py checks each
// entry against the function's prototype, and `bulkcc --audit` checks it against what the function
// does.
#include "analysis/library.h"

// tests/compiler/test_library.py derives this list from the libraries' object code.
const char library_starters[] =
    "pthread_create thrd_create bulk_run_tasks bulk_schedule timer_create "
    "sigaction signal";

const struct library_function library_table[] = {
    // Intrinsics that take pointers.
    {"llvm.lifetime. llvm.objectsize. llvm.prefetch. llvm.invariant. llvm.va_end. "
     "llvm.is.constant. llvm.var.annotation.",
     ROLE_PLAIN, "?*", FITS_REGION},
    {"llvm.stacksave. llvm.stackrestore.", ROLE_PLAIN, "?*", 0},
    {"llvm.va_start.", ROLE_START_LIST, "i", FITS_REGION},
    {"llvm.va_copy.", ROLE_COPY_LIST, "wr", FITS_REGION},
    {"llvm.ptrmask. llvm.ptr.annotation.", ROLE_INTERIOR, ".?*", FITS_REGION},
    {"llvm.memcpy. llvm.memmove. memcpy memmove", ROLE_COPY, "wr--*", FITS_REGION},
    {"llvm.memset. memset", ROLE_FILL, "w---*", FITS_REGION},

    // Atomics that are too large for an instruction.
    {"__atomic_load", ROLE_PLAIN, "-xi-", 0},
    {"__atomic_store", ROLE_PLAIN, "-ix-", 0},
    {"__atomic_exchange", ROLE_PLAIN, "-bxi-", 0},
    {"__atomic_compare_exchange", ROLE_PLAIN, "-bbx--", 0},

    // Memory.
    {"malloc calloc aligned_alloc memalign valloc", ROLE_ALLOCATE, "-*", FITS_REGION},
    {"strdup strndup", ROLE_ALLOCATE, "r-*", FITS_REGION},
    {"realloc reallocarray", ROLE_REALLOCATE, "u-*", FITS_REGION},
    {"posix_memalign", ROLE_ALLOCATE_INTO, "w--", FITS_REGION},
    {"free malloc_usable_size", ROLE_PLAIN, ".", FITS_REGION},

    // Strings.
    {"strlen strnlen atoi atol atoll atof nan nanf", ROLE_PLAIN, "r-*", FITS_REGION},
    {"strcmp strncmp strcasecmp strncasecmp strcoll strspn strcspn memcmp bcmp", ROLE_PLAIN, "rr-*",
     FITS_REGION},
    {"strchr strrchr strchrnul index rindex memchr memrchr", ROLE_INTERIOR, "r-*", FITS_REGION},
    {"strstr strcasestr strpbrk", ROLE_INTERIOR, "rr", FITS_REGION},
    {"memmem", ROLE_INTERIOR, "r-r-", FITS_REGION},
    {"strcpy strncpy stpcpy stpncpy", ROLE_INTERIOR, "wr-*", FITS_REGION},
    {"strcat strncat", ROLE_INTERIOR, "ur-*", FITS_REGION},
    {"strlcpy strlcat", ROLE_PLAIN, "ur-", FITS_REGION},
    {"strtol strtoul strtoll strtoull strtof strtod strtold strtoimax strtoumax", ROLE_PARSE,
     "rw-*", FITS_REGION},
    {"bzero explicit_bzero", ROLE_PLAIN, "w-", FITS_REGION},
    {"sprintf", ROLE_PLAIN, "wP", FITS_REGION},
    {"snprintf", ROLE_PLAIN, "w-P", FITS_REGION},
    {"sscanf", ROLE_PLAIN, "rS", FITS_REGION},
    // What a va_list points to is external, since variable arguments are.
    {"vsprintf", ROLE_PLAIN, "wrr", FITS_REGION | TOUCHES_EXTERNAL},
    {"vsnprintf", ROLE_PLAIN, "w-rr", FITS_REGION | TOUCHES_EXTERNAL},
    {"qsort", ROLE_SORT, "u--.", 0},
    {"bsearch", ROLE_SEARCH, "rr--.", 0},

    // Numbers. They may set errno, which is the thread's own.
    {"abs labs llabs ffs isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint "
     "ispunct isspace isupper isxdigit tolower toupper pthread_self pthread_equal",
     ROLE_PLAIN, "-*", FITS_REGION},
    {"sqrt cbrt sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp exp2 expm1 "
     "log log2 log10 log1p logb ilogb pow fmod remainder hypot ldexp scalbn floor ceil round trunc "
     "rint nearbyint lround llround lrint llrint fabs fmin fmax fdim fma copysign nextafter erf "
     "erfc tgamma",
     ROLE_PLAIN, "-*", FITS_REGION | HAS_FLOAT_VARIANTS},
    {"frexp modf", ROLE_PLAIN, "-w", FITS_REGION | HAS_FLOAT_VARIANTS},
    {"sincos", ROLE_PLAIN, "-ww", FITS_REGION | HAS_FLOAT_VARIANTS},
    {"remquo", ROLE_PLAIN, "--w", FITS_REGION | HAS_FLOAT_VARIANTS},
    {"rand_r erand48 nrand48 jrand48", ROLE_PLAIN, "u", FITS_REGION},
    // initstate may have put their state in the program's memory.
    {"rand srand random srandom", ROLE_PLAIN, "-*", MAY_BE_TIED},
    {"drand48 lrand48 mrand48 srand48", ROLE_PLAIN, "-*", 0},

    // Streams. A FILE is the library's own, or else it becomes external.
    {"printf", ROLE_PLAIN, "P", MAY_BE_TIED},
    {"fprintf", ROLE_PLAIN, "kP", MAY_BE_TIED},
    {"scanf", ROLE_PLAIN, "S", MAY_BE_TIED},
    {"fscanf", ROLE_PLAIN, "kS", MAY_BE_TIED},
    {"vprintf", ROLE_PLAIN, "rr", MAY_BE_TIED | TOUCHES_EXTERNAL},
    {"vfprintf", ROLE_PLAIN, "krr", MAY_BE_TIED | TOUCHES_EXTERNAL},
    {"puts perror", ROLE_PLAIN, "r", MAY_BE_TIED},
    {"fputs", ROLE_PLAIN, "rk", MAY_BE_TIED},
    {"fputc putc ungetc", ROLE_PLAIN, "-k", MAY_BE_TIED},
    {"fgetc getc fflush fclose fseek fseeko ftell ftello rewind feof ferror clearerr fileno "
     "flockfile funlockfile setlinebuf",
     ROLE_PLAIN, "k-*", MAY_BE_TIED},
    {"setbuf setvbuf", ROLE_PLAIN, "k0-*", MAY_BE_TIED},
    {"fgets", ROLE_INTERIOR, "w-k", MAY_BE_TIED},
    {"fread", ROLE_PLAIN, "i--k", MAY_BE_TIED},
    {"fwrite", ROLE_PLAIN, "x--k", MAY_BE_TIED},
    {"putchar getchar exit abort", ROLE_PLAIN, "-*", MAY_BE_TIED},
    {"__assert_func", ROLE_PLAIN, "r-rr", MAY_BE_TIED},
    {"fopen rename", ROLE_PLAIN, "rr", 0},
    {"fdopen", ROLE_PLAIN, "-r", 0},

    // Files and time.
    {"open creat remove unlink access mkdir rmdir", ROLE_PLAIN, "r-*", 0},
    {"read pread", ROLE_PLAIN, "-i-*", 0},
    {"write pwrite", ROLE_PLAIN, "-x-*", 0},
    {"dprintf", ROLE_PLAIN, "-P", 0},
    {"_exit _Exit sysconf getpagesize getpid get_nprocs clock difftime sleep usleep sched_yield "
     "sched_getcpu close lseek ftruncate fsync isatty bulk_roi_begin bulk_roi_end",
     ROLE_PLAIN, "-*", 0},
    {"time times gettimeofday", ROLE_PLAIN, "w*", 0},
    {"clock_gettime clock_getres getrusage fstat", ROLE_PLAIN, "-w", 0},
    {"stat lstat nanosleep", ROLE_PLAIN, "rw", 0},
    {"setjmp", ROLE_PLAIN, "w", 0},
    {"longjmp", ROLE_PLAIN, "r-", 0},

    // Of these it is known only that they call nothing back, and tie nothing to a stream.
    {"getenv strtok strtok_r strsep strerror getopt getopt_long localtime localtime_r gmtime "
     "gmtime_r mktime ctime asctime strftime basename dirname getcwd munmap",
     ROLE_PLAIN, "k*", TOUCHES_EXTERNAL},
    {"mmap", ROLE_PLAIN, "0-*", 0},

    // Threads.
    {"pthread_create", ROLE_SPAWN, "wr..", 0},
    {"pthread_join", ROLE_JOIN, "-w", 0},
    {"pthread_exit", ROLE_THREAD_EXIT, ".", 0},
    {"pthread_detach pthread_key_delete pthread_setconcurrency", ROLE_PLAIN, "-", 0},
    {"pthread_once", ROLE_ONCE, "s.", 0},
    {"pthread_key_create", ROLE_PLAIN, "wk", 0},
    {"pthread_setspecific", ROLE_SET_SPECIFIC, "-.", FITS_REGION},
    {"pthread_getspecific", ROLE_GET_SPECIFIC, "-", FITS_REGION},
    {"pthread_mutex_lock pthread_spin_lock", ROLE_LOCK, "s", 0},
    {"pthread_mutex_unlock pthread_spin_unlock", ROLE_UNLOCK, "s", 0},
    {"pthread_cond_signal pthread_cond_broadcast", ROLE_PLAIN, "s", FITS_REGION},
    {"pthread_mutex_trylock pthread_mutex_destroy pthread_spin_trylock pthread_spin_init "
     "pthread_spin_destroy pthread_cond_destroy pthread_barrier_wait pthread_barrier_destroy "
     "pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_tryrdlock "
     "pthread_rwlock_trywrlock pthread_rwlock_unlock pthread_rwlock_destroy sem_init sem_destroy "
     "sem_wait sem_trywait sem_post",
     ROLE_PLAIN, "s-*", 0},
    {"pthread_mutex_init pthread_cond_init pthread_barrier_init pthread_rwlock_init "
     "pthread_mutex_timedlock pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock sem_timedwait",
     ROLE_PLAIN, "sr-*", 0},
    {"pthread_cond_wait", ROLE_PLAIN, "ss", 0},
    {"pthread_cond_timedwait", ROLE_PLAIN, "ssr", 0},
    {"sem_getvalue", ROLE_PLAIN, "sw", 0},
    {"pthread_attr_init pthread_attr_destroy pthread_attr_setdetachstate pthread_attr_setscope "
     "pthread_attr_setstacksize pthread_mutexattr_init pthread_mutexattr_destroy "
     "pthread_mutexattr_settype pthread_condattr_init pthread_condattr_destroy",
     ROLE_PLAIN, "u-*", 0},
    {"pthread_attr_getdetachstate pthread_attr_getstacksize", ROLE_PLAIN, "rw", 0},
    {"pthread_setaffinity_np sched_setaffinity", ROLE_PLAIN, "--r", 0},
    {"pthread_getaffinity_np sched_getaffinity", ROLE_PLAIN, "--w", 0},
    {"bulk_run_tasks", ROLE_TASK, "..", 0},
    {"bulk_schedule", ROLE_TASK, "..k", 0},
    {"bulk_before", ROLE_PLAIN, "..", 0},
    {0},
};

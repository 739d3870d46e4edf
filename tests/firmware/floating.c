// Hardware floating point: each thread keeps its registers and its environment, through switches,
// interrupts, signals and jumps. Build it with -mabi=ilp32d.
#include "cases.h"

#include <fenv.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>

#pragma STDC FENV_ACCESS ON

#define THREADS 6
#define EACH_REGISTER                                                                              \
    ".irp "                                                                                        \
    "n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31\n"
#define ALL_REGISTERS                                                                              \
    "f0", "f1", "f2", "f3", "f4", "f5", "f6", "f7", "f8", "f9", "f10", "f11", "f12", "f13", "f14", \
        "f15", "f16", "f17", "f18", "f19", "f20", "f21", "f22", "f23", "f24", "f25", "f26", "f27", \
        "f28", "f29", "f30", "f31"

static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
static volatile double one = 1, tiny = 0x1p-60, zero = 0;
static atomic_int arrived, handled;

// The mode, as the arithmetic shows it.
static int mode_in_effect(void)
{
    return one + tiny > 1     ? FE_UPWARD
           : -one - tiny < -1 ? FE_DOWNWARD
           : one - tiny < 1   ? FE_TOWARDZERO
                              : FE_TONEAREST;
}

// Holds a value of its own in every f register until *count reaches `goal`.
static void hold_registers(double seed, atomic_int *count, int goal)
{
    double before[32], after[32];
    for (int i = 0; i < 32; i++)
        before[i] = seed + i;
    __asm__ volatile(EACH_REGISTER "fld f\\n, 8 * \\n(%0); .endr\n"
                                   "li t0, 1; amoadd.w.aqrl zero, t0, (%2)\n"
                                   "1: lw t0, (%2); blt t0, %3, 1b\n" EACH_REGISTER
                                   "fsd f\\n, 8 * \\n(%1); .endr"
                     :
                     : "r"(before), "r"(after), "r"(count), "r"(goal)
                     : "t0", "memory", ALL_REGISTERS);
    for (int i = 0; i < 32; i++)
        CHECK(after[i] == before[i]);
}

static void *keep_state(void *argument)
{
    uintptr_t number = (uintptr_t)argument;
    int flag = number % 2 ? FE_OVERFLOW : FE_DIVBYZERO;
    OK(fesetround(modes[number % COUNT(modes)]));
    OK(feclearexcept(FE_ALL_EXCEPT));
    OK(feraiseexcept(flag));
    hold_registers(100.0 * number, &arrived, THREADS);
    sched_yield();
    CHECK(fetestexcept(FE_ALL_EXCEPT) == flag);
    CHECK(mode_in_effect() == modes[number % COUNT(modes)]);
    return NULL;
}

// There are more threads than harts, so they can all arrive only by being preempted.
static void preemption(void)
{
    together(THREADS, keep_state);
    CHECK(mode_in_effect() == FE_TONEAREST);
}

static bool is_dirty(void)
{
    uint32_t status;
    __asm__ volatile("csrr %0, mstatus" : "=r"(status));
    return (status >> 13 & 3) == 3;
}

static void *inherit(void *unused)
{
    CHECK(!is_dirty());
    usleep(20);
    CHECK(!is_dirty() && fegetround() == FE_DOWNWARD);
    CHECK(mode_in_effect() == FE_DOWNWARD);
    usleep(20);
    CHECK(is_dirty());
    return unused;
}

static void a_new_thread_has_the_mode_and_no_registers(void)
{
    OK(fesetround(FE_DOWNWARD));
    together(THREADS, inherit);
    OK(fesetround(FE_TONEAREST));
}

static void spoil(int number)
{
    (void)number;
    atomic_int alone = 0;
    hold_registers(-1000, &alone, 1);
    fesetround(FE_TOWARDZERO);
    feraiseexcept(FE_INVALID);
    handled++;
}

static void *be_signalled(void *unused)
{
    OK(fesetround(FE_UPWARD));
    OK(feclearexcept(FE_ALL_EXCEPT));
    hold_registers(7, &handled, 2);
    OK(raise(SIGUSR1));
    CHECK(handled == 3 && !fetestexcept(FE_INVALID) && mode_in_effect() == FE_UPWARD);
    return unused;
}

static void signal_handlers(void)
{
    OK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = spoil}, NULL));
    pthread_t thread = start(be_signalled, NULL);
    while (!handled)
        sched_yield();
    OK(pthread_kill(thread, SIGUSR1));
    finish(thread);
}

static jmp_buf landing;

__attribute__((noinline)) static void jump_with_other_registers(void)
{
    __asm__ volatile(EACH_REGISTER "fcvt.d.w f\\n, zero; .endr" : : : ALL_REGISTERS);
    longjmp(landing, 1);
}

__attribute__((noinline)) static void land(void)
{
    if (!setjmp(landing))
        jump_with_other_registers();
}

static void jumps(void)
{
    double kept = one * 3;
    land();
    CHECK(kept == 3);
}

static void misaligned(void)
{
    static _Alignas(32) unsigned char bytes[48];
    for (size_t offset = 25; offset < 32; offset++) {
        volatile double *wide = (volatile double *)(bytes + offset);
        volatile float *narrow = (volatile float *)(bytes + offset - 16);
        double third = one / 3 + offset, seen;
        memset(bytes, 0x55, sizeof bytes);
        *wide = third;
        *narrow = (float)third;
        memcpy(&seen, bytes + offset, sizeof seen);
        CHECK(seen == third && *wide == third && *narrow * 2 == (float)third * 2);
        CHECK(bytes[offset - 1] == 0x55 && bytes[offset + 8] == 0x55 && bytes[offset - 12] == 0x55);
    }
}

static void library(void)
{
    char text[32];
    OK(feclearexcept(FE_ALL_EXCEPT));
    CHECK(sqrt(one * 16) == 4 && fma(one, tiny, zero) == tiny && !fetestexcept(FE_ALL_EXCEPT));
    CHECK(isinf(one / zero) && fetestexcept(FE_ALL_EXCEPT) == FE_DIVBYZERO);
    snprintf(text, sizeof text, "%.6f %.3Lf", sin(one) + strtod("2.5", NULL), (long double)one / 8);
    CHECK(!strcmp(text, "3.341471 0.125"));
}

MAIN(CASE(preemption), CASE(a_new_thread_has_the_mode_and_no_registers), CASE(signal_handlers),
     CASE(jumps), CASE(misaligned), CASE(library))

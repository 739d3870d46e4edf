// A program for platform.cpp: four threads write to its peripheral.
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>

#define ADDER (*(volatile uint32_t *)0x20000000)

static int interrupt_is_pending(void)
{
    uint32_t mip;
    __asm__ volatile("csrr %0, mip" : "=r"(mip) : : "memory");
    return mip >> 11 & 1;
}

static void *add(void *first)
{
    for (uint32_t number = (uintptr_t)first; number <= 100; number += 4)
        ADDER = number;
    return NULL;
}

int main(void)
{
    pthread_t threads[4];
    int before = interrupt_is_pending();
    for (uintptr_t i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, add, (void *)(i + 1));
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    int after = interrupt_is_pending();
    printf("sum %u, interrupt %d then %d\n", (unsigned)ADDER, before, after);
    return 0;
}

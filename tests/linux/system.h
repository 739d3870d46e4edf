// The few services of Linux that init needs. There is no C library.
#ifndef SYSTEM_H
#define SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

// The program's own start.
int main(int argc, char **argv);

void print(const char *text);
void print_number(unsigned number);
// Reads one line from the console, and ends it with a zero. Returns false at the end of the input.
bool read_line(char *line, size_t size);

unsigned count_harts(void);
void move_to_hart(unsigned hart);
unsigned current_hart(void);

// Starts a task that shares this one's memory, and calls `work(argument)` on the given stack.
bool start_task(void (*work)(unsigned), unsigned argument, void *stack_top);
void await_task(void);

#endif

#include "terminal.h"

#include <fcntl.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

static struct termios usual;
static int terminal; // a signal takes standard input away, so this is a copy

static void restore(void)
{
    tcsetattr(terminal, TCSANOW, &usual);
}

// A job in the background would be stopped for changing the terminal.
void terminal_hand_over(void)
{
    if (tcgetpgrp(STDIN_FILENO) != getpgrp() || tcgetattr(STDIN_FILENO, &usual) != 0)
        return;
    terminal = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    struct termios direct = usual;
    direct.c_lflag &= ~(ICANON | ECHO);
    direct.c_cc[VMIN] = 1;
    direct.c_cc[VTIME] = 0;
    if (terminal >= 0 && atexit(restore) == 0)
        tcsetattr(terminal, TCSANOW, &direct);
}

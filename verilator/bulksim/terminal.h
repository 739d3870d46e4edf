#ifndef BULKSIM_TERMINAL_H
#define BULKSIM_TERMINAL_H

// If standard input is a terminal, it passes on each key at once and echoes none, until the process
// exits. A kernel's console does both itself. Ctrl-C still ends the run.
void terminal_hand_over(void);

#endif

/* The console has no settings, so both calls fail with ENOSYS. */
#ifndef BULK_SYS_TERMIOS_H
#define BULK_SYS_TERMIOS_H

typedef unsigned tcflag_t, speed_t;
typedef unsigned char cc_t;

#define NCCS  32
#define VTIME 5
#define VMIN  6

struct termios {
    tcflag_t c_iflag, c_oflag, c_cflag, c_lflag;
    cc_t c_cc[NCCS];
};

#define ICRNL  0x100
#define IXON   0x400
#define OPOST  0x001
#define ISIG   0x001
#define ICANON 0x002
#define ECHO   0x008
#define ECHONL 0x040

#define TCSANOW   0
#define TCSADRAIN 1
#define TCSAFLUSH 2

int tcgetattr(int, struct termios *);
int tcsetattr(int, int, const struct termios *);

#endif

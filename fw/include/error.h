/* GNU's messages on standard error. A status other than 0 ends the program. */
#ifndef BULK_ERROR_H
#define BULK_ERROR_H

extern unsigned error_message_count;

void error(int, int, const char *, ...) __attribute__((__format__(__printf__, 3, 4)));
void error_at_line(int, int, const char *, unsigned, const char *, ...)
    __attribute__((__format__(__printf__, 5, 6)));

#endif

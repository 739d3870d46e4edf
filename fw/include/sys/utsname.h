/* The names of the system. */
#ifndef BULK_SYS_UTSNAME_H
#define BULK_SYS_UTSNAME_H

struct utsname {
    char sysname[65], nodename[65], release[65], version[65], machine[65];
};

int uname(struct utsname *);

#endif

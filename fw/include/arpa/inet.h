/* Replaces picolibc's header, which has only the byte order. Addresses are of version 4 only. */
#ifndef BULK_ARPA_INET_H
#define BULK_ARPA_INET_H

#include <netinet/in.h>

uint32_t inet_addr(const char *);
int inet_aton(const char *, struct in_addr *);
char *inet_ntoa(struct in_addr);
int inet_pton(int, const char *, void *);
const char *inet_ntop(int, const void *, char *, socklen_t);

#endif

// Internet addresses of version 4, to and from the form with four decimal numbers.
#include "libc/libc.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

int inet_pton(int family, const char *text, void *address)
{
    uint8_t bytes[4];
    if (family != AF_INET)
        return bulk_posix_result(EAFNOSUPPORT);
    for (size_t i = 0; i < sizeof bytes; i++) {
        unsigned number = 0;
        if (!isdigit((unsigned char)*text) || (*text == '0' && isdigit((unsigned char)text[1])))
            return 0;
        while (isdigit((unsigned char)*text) && number <= UINT8_MAX)
            number = 10 * number + (*text++ - '0');
        if (number > UINT8_MAX || *text++ != (i + 1 < sizeof bytes ? '.' : 0))
            return 0;
        bytes[i] = number;
    }
    memcpy(address, bytes, sizeof bytes);
    return 1;
}

const char *inet_ntop(int family, const void *address, char *text, socklen_t size)
{
    const uint8_t *bytes = address;
    if (family != AF_INET) {
        errno = EAFNOSUPPORT;
        return NULL;
    }
    int length = snprintf(text, size, "%u.%u.%u.%u", bytes[0], bytes[1], bytes[2], bytes[3]);
    return bulk_posix_result((socklen_t)length < size ? 0 : ENOSPC) ? NULL : text;
}

int inet_aton(const char *text, struct in_addr *address)
{
    return inet_pton(AF_INET, text, address);
}

uint32_t inet_addr(const char *text)
{
    uint32_t address = INADDR_NONE;
    inet_pton(AF_INET, text, &address);
    return address;
}

char *inet_ntoa(struct in_addr address)
{
    static char text[INET_ADDRSTRLEN];
    inet_ntop(AF_INET, &address, text, sizeof text);
    return text;
}

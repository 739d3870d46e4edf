/* No password is ever hashed: the call fails with ENOSYS. */
#ifndef BULK_CRYPT_H
#define BULK_CRYPT_H

char *crypt(const char *, const char *);

#endif

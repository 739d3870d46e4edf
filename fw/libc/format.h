// What the formats of printf and scanf have in common.
#ifndef BULK_FW_FORMAT_H
#define BULK_FW_FORMAT_H

// What a length modifier and a letter make of an argument. long, size_t and pointers are words.
enum type {
    UNUSED,
    BYTE,
    HALF,
    WORD,
    LONG_LONG,
    DOUBLE,
    LONG_DOUBLE,
    LONG // the modifier l: a word, a wide character, or for scanf a double
};

static inline void store_integer(void *to, enum type size, unsigned long long value)
{
    if (size == BYTE)
        *(char *)to = (char)value;
    else if (size == HALF)
        *(short *)to = (short)value;
    else if (size == LONG_LONG)
        *(long long *)to = (long long)value;
    else
        *(int *)to = (int)value;
}

#endif

// Host files. The folder starts with input.txt, and the test looks at what is left in it.
#include "cases.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

static void a_file_is_read_by_lines(void)
{
    FILE *file = fopen("input.txt", "r");
    char *line = NULL, word[8];
    size_t capacity = 0;
    int number;
    CHECK(file);
    CHECK(getline(&line, &capacity, file) == 6 && !strcmp(line, "first\n"));
    CHECK(ftell(file) == 6);
    CHECK(fscanf(file, "%d %7s", &number, word) == 2 && number == 42 && !strcmp(word, "last"));
    CHECK(fgetc(file) == EOF && feof(file) && !ferror(file));
    OK(fseek(file, -4, SEEK_END));
    CHECK(fgetc(file) == 'l');
    OK(fseek(file, 0, SEEK_SET));
    CHECK(fgetc(file) == 'f');
    OK(fclose(file));
    free(line);
}

static void a_file_is_written_appended_and_updated(void)
{
    char text[16] = "";
    FILE *file = fopen("draft.txt", "w");
    CHECK(file && fputs("one ", file) >= 0 && !fclose(file));
    CHECK((file = fopen("draft.txt", "a")) && fprintf(file, "%s", "two") == 3 && !fclose(file));
    CHECK((file = fopen("draft.txt", "r+")) && fgetc(file) == 'o');
    OK(fseek(file, 4, SEEK_SET));
    CHECK(fputc('T', file) == 'T');
    OK(fseek(file, 0, SEEK_SET));
    CHECK(fread(text, 1, sizeof text, file) == 7 && !strcmp(text, "one Two"));
    OK(fclose(file));
    OK(rename("draft.txt", "output.txt"));
}

static void descriptors_seek_and_map(void)
{
    struct stat status;
    char bytes[4];
    int file = open("scratch", O_RDWR | O_CREAT | O_EXCL, 0666);
    CHECK(file > 2 && write(file, "abcdef", 6) == 6);
    CHECK(pwrite(file, "X", 1, 1) == 1 && lseek(file, 0, SEEK_CUR) == 6);
    CHECK(pread(file, bytes, 4, 0) == 4 && !memcmp(bytes, "aXcd", 4));
    CHECK(lseek(file, -1, SEEK_END) == 5 && read(file, bytes, 4) == 1 && !read(file, bytes, 4));
    CHECK(!fstat(file, &status) && status.st_size == 6 && S_ISREG(status.st_mode));
    char *mapped = mmap(NULL, 6, PROT_READ, MAP_PRIVATE, file, 0);
    CHECK(mapped != MAP_FAILED && !strcmp(mapped, "aXcdef"));
    FAILS(open("scratch", O_RDWR | O_CREAT | O_EXCL, 0666), EEXIST);
    OK(close(file));
    OK(remove("scratch"));
}

static void errors_have_their_numbers(void)
{
    int file = open("input.txt", O_RDONLY);
    FAILS(open("missing", O_RDONLY), ENOENT);
    FAILS(unlink("missing"), ENOENT);
    FAILS(write(file, "x", 1), EBADF);
    FAILS(lseek(file, -1, SEEK_SET), EINVAL);
    FAILS(lseek(file, 0, 77), EINVAL);
    OK(close(file));
    FAILS(close(file), EBADF);
}

static void exit_flushes_an_open_file(void)
{
    FILE *file = fopen("unclosed.txt", "w");
    CHECK(file && fputs("kept", file) >= 0);
}

MAIN(CASE(a_file_is_read_by_lines), CASE(a_file_is_written_appended_and_updated),
     CASE(descriptors_seek_and_map), CASE(errors_have_their_numbers),
     CASE(exit_flushes_an_open_file))

// --report: what the passes did, as JSON.
#ifndef BULKCC_JOB_REPORT_H
#define BULKCC_JOB_REPORT_H

#include "job/program.h"

void report_start(struct program *program);
// Appends {file, line, column, function, reason} to one of the report's lists, and returns it.
json_t *report_add(struct program *program, const char *list, LLVMValueRef instruction,
                   const char *reason);
// A JSON string. Bytes that are not UTF-8, as a file name may have, become question marks.
json_t *report_text(const char *text);
void report_count(struct program *program, const char *key, size_t count);
// Does nothing without --report.
void report_write(struct program *program);

#endif

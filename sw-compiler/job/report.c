#include "job/report.h"

#include "support/files.h"

#include <llvm-c/DebugInfo.h>

#define REPORT_VERSION 1

// Inlining will leave little of them.
static json_t *list_functions(LLVMModuleRef module)
{
    json_t *list = json_array();
    FOR_EACH_FUNCTION (function, module) {
        unsigned length;
        const char *file = LLVMGetDebugLocFilename(function, &length);
        if (!LLVMGetSubprogram(function) || !length)
            continue;
        json_array_append_new(list, json_pack("{so si so}", "file",
                                              report_text(format("%.*s", (int)length, file)),
                                              "line", LLVMGetDebugLocLine(function), "function",
                                              report_text(ir_name(function))));
    }
    return list;
}

void report_start(struct program *program)
{
    program->report =
        json_pack("{si ss ss si si s[] s[] s[] s[]}", "version", REPORT_VERSION, "sc",
                  options_setting(program->options, SETTING_SC), "analysis",
                  options_setting(program->options, SETTING_ANALYSIS), "regions", 0, "fences", 0,
                  "region_list", "fence_list", "shared_locals", "padded_arrays");
    if (program->options->report)
        json_object_set_new(program->report, "function_list", list_functions(program->module));
}

json_t *report_text(const char *text)
{
    json_t *string = json_string(text);
    if (string)
        return string;
    char *plain = format("%s", text);
    for (char *c = plain; *c; c++)
        *c = *c & 0x80 ? '?' : *c;
    string = json_string(plain);
    free(plain);
    return string;
}

json_t *report_add(struct program *program, const char *list, LLVMValueRef instruction,
                   const char *reason)
{
    struct source_line where = ir_source_line(instruction);
    json_t *entry =
        json_pack("{so si si so so}", "file", report_text(where.file), "line", where.line, "column",
                  where.column, "function", report_text(ir_name(ir_function_of(instruction))),
                  "reason", report_text(reason));
    json_array_append_new(json_object_get(program->report, list), entry);
    return entry;
}

void report_count(struct program *program, const char *key, size_t count)
{
    json_object_set_new(program->report, key, json_integer(count));
}

void report_write(struct program *program)
{
    if (!program->options->report)
        return;
    json_t *report = program->report;
    report_count(program, "regions", json_array_size(json_object_get(report, "region_list")));
    report_count(program, "fences", json_array_size(json_object_get(report, "fence_list")));
    const char *text = format("%s\n", json_dumps(report, JSON_INDENT(2)));
    const char *temporary = file_temporary("report.json");
    file_write(temporary, text, strlen(text));
    file_publish(temporary, program->options->report, false);
}

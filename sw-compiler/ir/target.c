#include "ir/target.h"

#include "support/files.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/BitReader.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Linker.h>
#include <llvm-c/Support.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdio.h>

#define TRIPLE   "riscv32-unknown-unknown-elf"
#define FEATURES "+m,+a,+zicsr,+zifencei,+relax"

static LLVMTargetMachineRef machine;
static LLVMTargetDataRef layout;
static bool has_fpu;
static const char *file_being_read;

static void on_fatal_error(const char *reason)
{
    fatal("%s", reason);
}

static void on_diagnostic(LLVMDiagnosticInfoRef diagnostic, void *unused)
{
    (void)unused;
    LLVMDiagnosticSeverity severity = LLVMGetDiagInfoSeverity(diagnostic);
    if (severity != LLVMDSError && severity != LLVMDSWarning)
        return;
    char *text = LLVMGetDiagInfoDescription(diagnostic);
    if (severity == LLVMDSError && file_being_read)
        fatal("%s: damaged object file: %s", file_being_read, text);
    if (severity == LLVMDSError)
        fatal("%s", text);
    warn("%s", text);
    LLVMDisposeMessage(text);
}

static void create_machine(void)
{
    LLVMTargetRef target;
    char *error;
    if (LLVMGetTargetFromTriple(TRIPLE, &target, &error))
        fatal("%s", error);
    LLVMTargetMachineOptionsRef options = LLVMCreateTargetMachineOptions();
    LLVMTargetMachineOptionsSetCPU(options, "generic-rv32");
    LLVMTargetMachineOptionsSetFeatures(options, has_fpu ? FEATURES ",+f,+d" : FEATURES);
    LLVMTargetMachineOptionsSetABI(options, has_fpu ? "ilp32d" : "ilp32");
    LLVMTargetMachineOptionsSetCodeGenOptLevel(options, LLVMCodeGenLevelDefault);
    LLVMTargetMachineOptionsSetRelocMode(options, LLVMRelocStatic);
    machine = LLVMCreateTargetMachineWithOptions(target, TRIPLE, options);
    LLVMDisposeTargetMachineOptions(options);
}

void target_start(string_list llvm_options)
{
    LLVMInitializeRISCVTargetInfo();
    LLVMInitializeRISCVTarget();
    LLVMInitializeRISCVTargetMC();
    LLVMInitializeRISCVAsmPrinter();
    LLVMInitializeRISCVAsmParser();
    LLVMInstallFatalErrorHandler(on_fatal_error);
    LLVMContextSetDiagnosticHandler(LLVMGetGlobalContext(), on_diagnostic, NULL);

    string_list words = {0};
    PUSH(words, "bulkcc");
    // Without a profile LLVM would leave a loop's cold blocks, such as Safe Versions, in its midst.
    PUSH(words, "-force-loop-cold-block");
    FOR_EACH (option, llvm_options)
        PUSH(words, option);
    LLVMParseCommandLineOptions(words.count, words.items, NULL);

    create_machine();
    layout = LLVMCreateTargetDataLayout(machine);
}

void target_use_fpu(void)
{
    has_fpu = true;
    LLVMDisposeTargetMachine(machine);
    create_machine();
}

bool target_has_fpu(void)
{
    return has_fpu;
}

const char *target_firmware_file(const char *name)
{
    return firmware_file(has_fpu ? format("ilp32d/%s", name) : name);
}

LLVMTargetDataRef target_layout(void)
{
    return layout;
}

LLVMModuleRef target_new_module(const char *name)
{
    LLVMModuleRef module = LLVMModuleCreateWithName(name);
    LLVMSetTarget(module, TRIPLE);
    LLVMSetModuleDataLayout(module, layout);
    return module;
}

LLVMModuleRef target_parse_bitcode(const void *bytes, size_t size, const char *name)
{
    LLVMMemoryBufferRef buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(bytes, size, name);
    LLVMModuleRef module;
    file_being_read = name;
    if (LLVMParseBitcode2(buffer, &module))
        fatal("%s: damaged object file", name);
    file_being_read = NULL;
    LLVMDisposeMemoryBuffer(buffer);
    if (!after_prefix(LLVMGetTarget(module), "riscv32"))
        fatal("%s was compiled for %s, not for RV32", name, LLVMGetTarget(module));
    return module;
}

void target_link(LLVMModuleRef into, LLVMModuleRef source)
{
    if (LLVMLinkModules2(into, source))
        fatal("cannot link the program");
}

void target_run_passes(LLVMModuleRef module, const char *passes)
{
    // As clang sets them from -O2 on.
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMPassBuilderOptionsSetLoopUnrolling(options, true);
    LLVMPassBuilderOptionsSetLoopInterleaving(options, true);
    LLVMErrorRef error = LLVMRunPasses(module, passes, machine, options);
    if (error)
        fatal("%s", LLVMGetErrorMessage(error));
    LLVMDisposePassBuilderOptions(options);
}

void target_verify(LLVMModuleRef module, const char *after)
{
    char *message;
    if (LLVMVerifyModule(module, LLVMReturnStatusAction, &message))
        fatal("internal error: the IR is invalid after '%s':\n%s", after, message);
    LLVMDisposeMessage(message);
}

void target_emit(LLVMModuleRef module, bool as_assembly, const char *path)
{
    char *error;
    LLVMSetTargetMachineAsmVerbosity(machine, as_assembly);
    if (LLVMTargetMachineEmitToFile(machine, module, path,
                                    as_assembly ? LLVMAssemblyFile : LLVMObjectFile, &error))
        fatal("cannot write %s: %s", path, error);
}

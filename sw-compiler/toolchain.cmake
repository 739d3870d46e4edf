# cmake -DCMAKE_TOOLCHAIN_FILE=PREFIX/share/openbulk/toolchain.cmake ...
#
# Builds with bulkcc. CTest and try_run() run their programs on bulksim's model engine.

get_filename_component(OPENBULK_BIN "${CMAKE_CURRENT_LIST_DIR}/../../bin" ABSOLUTE)

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR riscv32)
set(CMAKE_C_COMPILER "${OPENBULK_BIN}/bulkcc")
set(CMAKE_ASM_COMPILER "${OPENBULK_BIN}/bulkcc")
set(CMAKE_CROSSCOMPILING_EMULATOR "${OPENBULK_BIN}/bulksim;--quiet;--engine=model;--files=."
    CACHE STRING "The command that runs a program")

foreach(tool ar ranlib nm objcopy objdump strip)
    string(TOUPPER ${tool} name)
    find_program(CMAKE_${name} riscv64-unknown-elf-${tool})
endforeach()

# The host's libraries and headers are for another machine.
list(APPEND CMAKE_FIND_ROOT_PATH "${OPENBULK_BIN}/../lib/openbulk")
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)

"""What the builds of other people's programs ask of a C compiler and its linker."""

import pytest
from tools import BUILD, bulkcc, bulksim, run


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(**sources):
    for name, text in sources.items():
        with open(f"{name}.c", "w") as file:
            file.write(text)
    return [f"{name}.c" for name in sources]


def status_of(*arguments):
    bulkcc("-O2", *arguments, "-o", "prog")
    return bulksim("--engine=model", "prog", status=None).returncode


def test_wrap_takes_the_programs_functions_and_the_librarys():
    sources = write(
        main="#include <stdio.h>\nint seven(void); int main(void) { return seven() + fflush(0); }",
        seven="int seven(void) { return 7; }",
        wrappers="""int __real_seven(void); int __wrap_seven(void) { return __real_seven() + 10; }
            int __real_fflush(void *); int __wrap_fflush(void *f) { return __real_fflush(f) + 40; }
            """,
    )
    assert status_of(*sources[:2]) == 7
    assert status_of(*sources, "-Wl,--wrap=seven,--wrap,fflush") == 57


def test_defsym():
    sources = write(
        main="""extern char five[]; int other(void); int nine(void) { return 9; }
            int main(void) { return (int)five + other(); }"""
    )
    assert status_of(*sources, "-Wl,--defsym=five=5,--defsym=other=nine") == 14


@pytest.mark.parametrize("address", ["0x80400000", "0x83000000"])
def test_a_placed_section_is_loaded_and_the_heap_avoids_it(address):
    sources = write(
        main=f"""#include <stdlib.h>
            volatile int far __attribute__((section(".far"))) = 77;
            int main(void) {{
                char *volatile block = malloc(32 << 20), *at = (char *)&far;
                return block && at == (char *){address} && (at < block || at > block + (32 << 20))
                    ? far : 1;
            }}"""
    )
    assert status_of(*sources, f"-Wl,--section-start=.far={address}") == 77


def test_a_users_section_is_kept_whole():
    entry = 'static const int entry __attribute__((section("table"), used)) = {};'
    sources = write(
        main="""extern const int __start_table[], __stop_table[];
            int main(void) { return __start_table[0] + __stop_table[-1]; }""",
        one=entry.format(3),
        other=entry.format(4),
    )
    assert status_of(*sources) == 7


@pytest.mark.parametrize("option", ["-Wl,--no-such-option", "-Wl,-r", "-shared"])
def test_an_option_that_cannot_be_kept_is_refused_by_name(option):
    result = bulkcc(*write(main="int main(void) {}"), option, status=1)
    assert option.removeprefix("-Wl,") in result.stderr


def test_old_c():
    sources = write(
        main='int shared; main() { set(); return shared + strlen("ab"); }',
        other="int shared; set() { int *p = 0, n = p; shared = 5 + n; return; }",
    )
    assert status_of("-fcommon", *sources) == 7
    assert "shared" in bulkcc(*sources, status=1).stderr


def test_a_variable_that_a_loop_never_sets_is_zero_as_with_gcc():
    sources = write(
        main="""__attribute__((noinline)) int last(int garbage, int count) {
                int found;
                for (volatile int i = 0; i < count; i++)
                    found = garbage + i;
                return found;
            }
            int main(int argc, char **argv) { return last(40 + argc, argc - 1); }"""
    )
    assert status_of(*sources) == 0


def test_atomics_on_plain_objects_as_gcc_allows():
    sources = write(
        main="""#include <stdatomic.h>
            int plain = 2;
            int main(void) { atomic_fetch_add(&plain, 3); return atomic_load(&plain); }"""
    )
    assert status_of(*sources) == 5


@pytest.mark.parametrize("prefix", ["", "riscv64-unknown-elf-"])
def test_archives_have_an_index(prefix):
    main, part = write(
        main="int part(void); int main(void) { return part(); }",
        part="int part(void) { return 3; }",
    )
    bulkcc("-c", part)
    run(f"{prefix}ar", "rc", "libpart.a", "part.o")
    run(f"{prefix}ranlib", "libpart.a")
    assert "part in part.o" in run(f"{prefix}nm", "--print-armap", "libpart.a").stdout
    assert status_of(main, "-L.", "-lpart") == 3


@pytest.mark.parametrize("function, exists", [("pipe", True), ("epoll_create", False)])
def test_a_configure_script_learns_whether_a_function_exists(function, exists):
    probe = f"char {function}(); char (*f)() = {function}; int main() {{ return f != {function}; }}"
    assert (bulkcc("-O2", *write(probe=probe), status=None).returncode == 0) == exists


def test_cmake(tmp_path):
    write(
        main="""#include <pthread.h>
            void *part(void *);
            int main(void) {
                pthread_t thread; void *result;
                pthread_create(&thread, 0, part, 0); pthread_join(thread, &result);
                return (int)result != POINTER_BYTES;
            }""",
        part="void *part(void *unused) { return (void *)4; }",
    )
    (tmp_path / "CMakeLists.txt").write_text(
        """cmake_minimum_required(VERSION 3.16)
        project(example C)
        find_package(Threads REQUIRED)
        add_library(part part.c)
        add_executable(prog main.c)
        target_compile_definitions(prog PRIVATE POINTER_BYTES=${CMAKE_SIZEOF_VOID_P})
        target_link_libraries(prog part Threads::Threads m)
        enable_testing()
        add_test(NAME prog COMMAND prog)"""
    )
    run("cmake", "-B", "out", f"-DCMAKE_TOOLCHAIN_FILE={BUILD}/share/openbulk/toolchain.cmake")
    run("cmake", "--build", "out")
    assert "100% tests passed" in run("ctest", "--test-dir", "out").stdout

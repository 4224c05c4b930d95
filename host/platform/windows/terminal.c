#include "host/platform/terminal.h"

#include <fcntl.h>
#include <io.h>
#include <stdatomic.h>
#include <stdlib.h>

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <shellapi.h>

static atomic_bool interrupted;
static UINT callers_code_page;

static void restore_code_page(void) {
    fflush(NULL);
    SetConsoleOutputCP(callers_code_page);
}

/* It has a thread of its own. */
static BOOL WINAPI on_interrupt(DWORD event) {
    (void)event;
    interrupted = true;
    Sleep(1000);
    fputs("\nunlurk: interrupted\n", stderr);
    SetConsoleOutputCP(callers_code_page);
    _exit(1);
}

void ul_catch_interrupts(void) {
    SetConsoleCtrlHandler(on_interrupt, TRUE);
}

bool ul_was_interrupted(void) {
    return interrupted;
}

/* Only a console that can erase a line will do. */
bool ul_stderr_is_terminal(void) {
    const HANDLE console = GetStdHandle(STD_ERROR_HANDLE);
    DWORD mode = 0;
    return GetConsoleMode(console, &mode) &&
           SetConsoleMode(console, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

int ul_terminal_columns(FILE *stream) {
    CONSOLE_SCREEN_BUFFER_INFO console;
    return GetConsoleScreenBufferInfo(
               GetStdHandle(stream == stderr ? STD_ERROR_HANDLE : STD_OUTPUT_HANDLE), &console)
               ? console.srWindow.Right - console.srWindow.Left + 1
               : 0;
}

void ul_prepare_standard_streams(void) {
    for (int number = 0; number < 3; number++)
        _setmode(number, _O_BINARY);
    callers_code_page = GetConsoleOutputCP();
    if (SetConsoleOutputCP(CP_UTF8))
        atexit(restore_code_page);
}

/* They last as long as the program. */
char **ul_words_of_call(char **given) {
    int count = 0;
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), &count);
    static char **words;
    words = wide ? calloc((size_t)count + 1, sizeof *words) : NULL;
    for (int i = 0; words && i < count; i++) {
        const int bytes = WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, NULL, 0, NULL, NULL);
        words[i] = malloc((size_t)bytes);
        if (!words[i] || !WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, words[i], bytes, NULL, NULL))
            return given;
    }
    return words ? words : given;
}

/* Windows sends no signal for that. */
void ul_outlive_pipes(void) {}

double ul_seconds(void) {
    return 1e-3 * (double)GetTickCount64();
}

/* Here they sleep until they have work. */
void ul_dismiss_blas_threads(void) {}

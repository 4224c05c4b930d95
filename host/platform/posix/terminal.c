#include "host/platform/terminal.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

static volatile sig_atomic_t interrupted;

static void end_at_once(int signal) {
    static const char MESSAGE[] = "\nunlurk: interrupted\n";
    (void)signal;
    (void)!write(STDERR_FILENO, MESSAGE, sizeof MESSAGE - 1);
    _exit(1);
}

static void on_interrupt(int signal) {
    (void)signal;
    if (!interrupted)
        alarm(1);
    interrupted = 1;
}

void ul_catch_interrupts(void) {
    const struct sigaction action = {.sa_handler = on_interrupt};
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_at_once}, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

bool ul_was_interrupted(void) {
    return interrupted;
}

bool ul_stderr_is_terminal(void) {
    return isatty(STDERR_FILENO);
}

int ul_terminal_columns(FILE *stream) {
    struct winsize size;
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

void ul_prepare_standard_streams(void) {
    for (int number = STDIN_FILENO; number <= STDERR_FILENO; number++)
        if (fcntl(number, F_GETFD) < 0)
            (void)!open("/dev/null", O_RDONLY); /* It takes the lowest number that is free. */
}

char **ul_words_of_call(char **given) {
    return given;
}

void ul_outlive_pipes(void) {
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

double ul_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void ul_dismiss_blas_threads(void) {
#ifdef __linux__
    void (*set_threads)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    int (*shut_down)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (!set_threads || !shut_down)
        return;
    set_threads(1);
    shut_down();
#endif
}

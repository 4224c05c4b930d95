#include "host/cli/terminal.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

static volatile sig_atomic_t interrupted;

static void end_at_once(int signal) {
    static const char MESSAGE[] = "\nunlurk: interrupted\n";
    (void)signal;
    (void)!write(STDERR_FILENO, MESSAGE, sizeof MESSAGE - 1);
    _exit(1);
}

/* A library's factorisation cannot be asked to stop, so the run has a second to end by itself. */
static void on_interrupt(int signal) {
    (void)signal;
    if (!interrupted)
        alarm(1);
    interrupted = 1;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int on_progress(void *user, const char *stage, double fraction) {
    progress_bar *bar = user;
    if (bar->on_terminal && seconds() >= bar->next_draw) {
        const int done = (int)(fraction * BAR_WIDTH);
        fprintf(stderr, "\r[%.*s%*s] %3.0f%% %s\033[K", done, "##############################",
                BAR_WIDTH - done, "", 100.0 * fraction, stage);
        bar->drawn = true;
        bar->next_draw = seconds() + 0.1;
    }
    return interrupted;
}

void watch_progress(unlurk_context *context, progress_bar *bar) {
    *bar = (progress_bar){.on_terminal = isatty(STDERR_FILENO), .next_draw = seconds() + 0.7};
    unlurk_context_set_progress(context, on_progress, bar);
    const struct sigaction action = {.sa_handler = on_interrupt};
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_at_once}, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void erase_progress(progress_bar *bar) {
    if (bar->drawn)
        fputs("\r\033[K", stderr);
    bar->drawn = false;
}

static void on_preview(void *user, const char *text) {
    progress_bar *bar = user;
    erase_progress(bar);
    fputs(text, stdout);
    fflush(stdout);
    bar->previewed += strlen(text);
}

void watch_preview(unlurk_context *context, progress_bar *bar) {
    unlurk_context_set_preview(context, on_preview, bar);
}

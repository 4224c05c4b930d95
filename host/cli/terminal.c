#include "host/cli/terminal.h"
#include "host/platform/terminal.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { BAR_WIDTH = 30 };

static int on_progress(void *user, const char *stage, double fraction) {
    progress_bar *bar = user;
    if (bar->on_terminal && ul_seconds() >= bar->next_draw) {
        const int done = (int)(fraction * BAR_WIDTH);
        fprintf(stderr, "\r[%.*s%*s] %3.0f%% %s\033[K", done, "##############################",
                BAR_WIDTH - done, "", 100.0 * fraction, stage);
        bar->drawn = true;
        bar->next_draw = ul_seconds() + 0.1;
    }
    return ul_was_interrupted();
}

void erase_progress(progress_bar *bar) {
    if (bar->drawn)
        fputs("\r\033[K", stderr);
    bar->drawn = false;
}

static int first_fault;

void print_now(const char *text) {
    if ((fputs(text, stdout) == EOF || fflush(stdout) != 0 || ferror(stdout)) && first_fault == 0)
        first_fault = errno ? errno : EIO;
}

int output_fault(void) {
    return first_fault;
}

static void on_preview(void *user, const char *text) {
    progress_bar *bar = user;
    erase_progress(bar);
    print_now(text);
    bar->previewed += strlen(text);
}

void watch_progress(unlurk_context *context, progress_bar *bar, bool previews) {
    *bar = (progress_bar){.on_terminal = ul_stderr_is_terminal(), .next_draw = ul_seconds() + 0.7};
    unlurk_context_set_progress(context, on_progress, bar);
    unlurk_context_set_preview(context, previews ? on_preview : NULL, bar);
    ul_catch_interrupts();
}

/* Printing while the work goes on, the progress bar, and stopping on Ctrl-C. */
#pragma once

#include "unlurk/unlurk.h"

#include <stdbool.h>

typedef struct {
    bool on_terminal, drawn;
    double next_draw; /* in seconds */
    size_t previewed; /* how much of the result's text has been printed */
} progress_bar;

/* The bar appears on standard error, if that is a terminal, once the work has taken a moment.
 * With `previews`, the opening of the result's text is printed as soon as that is known. */
void watch_progress(unlurk_context *context, progress_bar *bar, bool previews);

void erase_progress(progress_bar *bar);

/* Writes to standard output at once. */
void print_now(const char *text);

/* The errno of the first such write that failed, or 0. */
int output_fault(void);

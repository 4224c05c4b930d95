/* Pages in HTML and tables in LaTeX. Every text that these take is escaped. */
#pragma once

#include "host/report/figures/canvas.h"
#include "host/report/layout.h"

void ul_html_begin(const char *title, ul_text *out);

/* The result's warnings, if it has any. */
void ul_html_warnings(const json_t *result, ul_text *out);

/* The command that reproduces the result, and the end of the page. */
void ul_html_end(const json_t *result, ul_text *out);

/* `tag` may hold attributes, and is trusted. */
void ul_html_element(ul_text *out, const char *tag, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Each frees the table. The last two write nothing for one that has no alignment. */
void ul_html_table(ul_text_table table, ul_text *out);
void ul_html_section(const char *heading, const char *note, ul_text_table table, ul_text *out);
void ul_latex_table(ul_text_table table, const char *caption, ul_text *out);

void ul_html_figure(const json_t *result, ul_figure draw, const char *caption, ul_text *out);

/* Two sliders for the strengths. Their section stays hidden unless its script runs. */
void ul_sliders_html(const json_t *result, ul_text *out);

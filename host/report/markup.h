/* Pages in HTML. Every text that these take is escaped. */
#pragma once

#include "host/report/figures/plot.h"
#include "host/report/findings.h"
#include "host/report/tables.h"

void ul_html_begin(const char *title, ul_text *out);

/* The result's warnings and notes. */
void ul_html_warnings(const json_t *result, ul_text *out);

/* The command that reproduces the result, and the end of the page. */
void ul_html_end(const json_t *result, ul_text *out);

/* `tag` may hold attributes, and is trusted. */
void ul_html_element(ul_text *out, const char *tag, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void ul_findings_html(const ul_findings *findings, ul_text *out);

/* The list ends in NULL. */
void ul_tables_html(const ul_table_kind *const *kinds, const json_t *result, ul_text *out);

void ul_html_figure(const ul_figure *figure, const json_t *result, ul_text *out);

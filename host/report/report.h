/* What a command offers a reader beside its text: figures, and the files of -o DIR. */
#pragma once

#include "host/report/figures/plot.h"
#include "host/report/paragraphs.h"
#include "host/report/tables.h"

typedef struct {
    const char *name;
    void (*render)(const json_t *result, ul_text *out);
    const char *needs; /* the path of what a result must hold for it, or NULL */
} ul_report_file;

enum { UL_MOST_FIGURES = 8, UL_MOST_TABLES = 14, UL_MOST_SHEETS = 8 };

/* Each list ends in zeros. One with no page has figures alone, and writes nothing. */
typedef struct ul_report {
    const ul_figure *figures[UL_MOST_FIGURES];
    void (*page)(const json_t *result, ul_text *out);
    const ul_paragraphs *paragraphs;
    const ul_table_kind *tables[UL_MOST_TABLES];
    ul_report_file sheets[UL_MOST_SHEETS];
} ul_report;

extern const ul_report ul_analysis_report, ul_bound_report, ul_sweep_report, ul_correction_report,
    ul_two_sample_report, ul_table_report;
extern const ul_report ul_tip_report, ul_fit_report, ul_simulation_report, ul_description_report;

static inline bool ul_figure_suits(const ul_figure *figure, const json_t *result) {
    return !figure->suits || figure->suits(result);
}

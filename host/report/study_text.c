/* What was analysed, and how. */
#include "host/report/layout.h"
#include "host/report/render.h"
#include "host/report/words.h"

static void part_line(const json_t *part, const char *lead, ul_text *out) {
    UL_TEXT(line);
    ul_print(&line, "%s, %s", ul_text_at(part, "name"), ul_text_at(part, "family"));
    if (*ul_text_at(part, "one"))
        ul_print(&line, "; the level coded 1 is '%s'", ul_text_at(part, "one"));
    if (isfinite(ul_number_at(part, "sigma")))
        ul_print(&line, "; residual SD %s", ul_rounded(ul_number_at(part, "sigma"), NAN).text);
    ul_paragraph(out, lead, "%s", ul_text_of(&line));
}

void ul_study_text(const json_t *result, ul_text *out) {
    UL_TEXT(rows);
    UL_TEXT(covariates);
    UL_TEXT(law);
    ul_print(&rows, "%zu", ul_count_at(result, "n"));
    if (ul_count_at(result, "n_dropped"))
        ul_print(&rows, " (%zu dropped)", ul_count_at(result, "n_dropped"));
    if (ul_count_at(result, "n_clusters"))
        ul_print(&rows, " in %zu clusters by %s", ul_count_at(result, "n_clusters"),
                 ul_text_at(result, "cluster"));
    if (*ul_text_at(result, "weights"))
        ul_print(&rows, ", weighted by %s", ul_text_at(result, "weights"));
    if (ul_count_at(result, "imputations") > 1)
        ul_print(&rows, ", pooled over %zu imputations", ul_count_at(result, "imputations"));
    ul_list_texts(ul_at(result, "covariates"), "none", &covariates);
    ul_law_words(result, &law);

    part_line(ul_at(result, "outcome"), "Outcome      ", out);
    part_line(ul_at(result, "treatment"), "Treatment    ", out);
    ul_paragraph(out, "Covariates   ", "%s%s", ul_text_of(&covariates),
                 ul_number_at(result, "intercept") == 0.0 ? "; no intercept" : "");
    ul_paragraph(out, "Rows         ", "%s", ul_text_of(&rows));
    ul_paragraph(out, "Working law  ", "%s; %s back end", ul_text_of(&law),
                 ul_text_at(result, "backend"));
    ul_print(out, "\n");
}

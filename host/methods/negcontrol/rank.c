/* How many levels of a confounder the two controls reveal, by canonical correlations. */
#include "host/core/rounding.h"
#include "host/methods/negcontrol/stages.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <lapacke.h>

static const double NO_VARIANCE = 1e-12; /* of a combination of indicators */

enum { MOST = UL_MAX_CONTROL_LEVELS };

/* The covariates, then the indicators of Z, then those of W. */
static unlurk_status join_columns(unlurk_context *ctx, ul_arena *arena, const ul_nc_study *study,
                                  ul_matrix *joined) {
    const ul_matrix *covariates = &study->covariates->design.q;
    const ul_factor *controls[] = {&study->z.levels, &study->w.levels};
    size_t column = covariates->columns;
    UL_TRY(ul_new_matrix(ctx, arena, study->rows,
                         column + controls[0]->count + controls[1]->count - 2, joined));
    memcpy(joined->x, covariates->x, column * joined->stride * sizeof *joined->x);
    for (size_t c = 0; c < UL_COUNT(controls); c++)
        for (size_t level = 1; level < controls[c]->count; level++, column++)
            for (size_t i = 0; i < study->rows; i++)
                ul_column_of(joined, column)[i] = controls[c]->codes[i] == level;
    return UNLURK_OK;
}

/* Partials the first p columns out of a Gram matrix, which is overwritten, into `rest`. */
static unlurk_status partial_out(unlurk_context *ctx, double *gram, size_t size, size_t p,
                                 double *rest) {
    const size_t others = size - p;
    UL_SCRATCH(scratch);
    ul_schur first;
    UL_TRY(ul_new_schur(ctx, &scratch, p, 0, &first));
    for (size_t j = 0; j < p; j++)
        memcpy(first.within + j * p, gram + j * size, p * sizeof *gram);
    ul_choose_columns(&first, 0.0, UL_COLLINEAR_SHARE);
    for (size_t j = 0; j < others; j++) {
        double *column = gram + (p + j) * size;
        ul_whiten(&first, column);
        for (size_t i = 0; i <= j; i++)
            rest[j * others + i] = rest[i * others + j] =
                column[p + i] - cblas_ddot((int)p, gram + (p + i) * size, 1, column, 1);
    }
    return UNLURK_OK;
}

/* Turns a covariance matrix into the combinations that have unit variance, or 0 if they have none.
 */
static bool whiten(double *covariance, size_t size, size_t lead) {
    double values[MOST];
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', (lapack_int)size, covariance, (lapack_int)lead,
                      values))
        return false;
    for (size_t j = 0; j < size; j++)
        cblas_dscal((int)size, values[j] > NO_VARIANCE ? 1.0 / sqrt(values[j]) : 0.0,
                    covariance + j * lead, 1);
    return true;
}

/* In descending order, from the covariance of kz and then kw columns, which is overwritten. */
static bool canonical_correlations(double *covariance, size_t kz, size_t kw, double *correlations) {
    const int z = (int)kz, w = (int)kw, lead = z + w;
    double *of_z = covariance, *cross = covariance + kz * (kz + kw), *of_w = cross + kz;
    double half[MOST * MOST], spare[MOST];
    if (!whiten(of_z, kz, kz + kw) || !whiten(of_w, kw, kz + kw))
        return false;
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, z, w, z, 1.0, of_z, lead, cross, lead, 0.0,
                half, z);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, z, w, w, 1.0, half, z, of_w, lead, 0.0,
                cross, lead);
    return LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', z, w, cross, lead, correlations, NULL, 1,
                          NULL, 1, spare) == 0;
}

typedef struct {
    double strength; /* at one level fewer than the confounder has */
    double p_value;  /* at as many as it has; NaN if there is no such test */
} verdict;

static unlurk_status test_arm(unlurk_context *ctx, const ul_nc_study *study,
                              const ul_matrix *joined, size_t arm, ul_nc_rank_tests *tests,
                              verdict *found) {
    const size_t zs = study->z.levels.count, ws = study->w.levels.count,
                 count = ul_smaller(zs, ws) - 1;
    double correlations[MOST], rows = 0.0;
    UL_TEMPORARY(ctx, in_arm, study->rows, double);
    UL_TEMPORARY(ctx, gram, joined->columns * joined->columns, double);
    UL_TEMPORARY(ctx, covariance, (zs + ws) * (zs + ws), double);
    for (size_t i = 0; i < study->rows; i++)
        rows += in_arm[i] = study->treatment.values[i] == (double)arm;
    UL_TRY(ul_mean_gram(ctx, joined, in_arm, gram));
    UL_TRY(
        partial_out(ctx, gram, joined->columns, study->covariates->design.q.columns, covariance));
    if (!canonical_correlations(covariance, zs - 1, ws - 1, correlations))
        return UL_FAIL(ctx, UNLURK_ERR_NUMERIC,
                       "the rank test failed; merge levels of the controls");

    *found = (verdict){NAN, NAN};
    for (size_t levels = 1; levels <= count; levels++) {
        const double *tail = correlations + levels - 1,
                     statistic = rows * cblas_ddot((int)(count - levels + 1), tail, 1, tail, 1);
        const size_t df = (zs - levels) * (ws - levels);
        const double p_value = gsl_cdf_chisq_Q(statistic, (double)df);
        tests->tests[tests->count++] = (ul_nc_rank_test){arm, levels, df, statistic, p_value};
        if (levels + 1 == study->confounder_levels)
            found->strength = statistic / (double)df;
        if (levels == study->confounder_levels)
            found->p_value = p_value;
    }
    return UNLURK_OK;
}

static void judge(ul_correction *correction, const ul_nc_study *study, const verdict arms[2]) {
    unlurk_context *ctx = correction->ctx;
    const ul_response *a = &study->treatment;
    for (size_t arm = 0; arm < 2; arm++) {
        if (arms[arm].strength < UL_ENOUGH_STRENGTH)
            ul_warn(
                ctx,
                "weak negative controls: F statistic %.1f among %s=%s (want %d or more); estimates "
                "and intervals are unreliable",
                arms[arm].strength, a->label, a->levels[arm], UL_ENOUGH_STRENGTH);
        if (arms[arm].p_value < 0.05)
            ul_warn(
                ctx,
                "the confounder seems to have more than %zu levels (p = %.2g among %s=%s); raise "
                "--confounder-levels",
                study->confounder_levels, arms[arm].p_value, a->label, a->levels[arm]);
    }
    const bool weak = fmin(arms[0].strength, arms[1].strength) < UL_ENOUGH_STRENGTH;
    ul_add_check(
        correction, "strength", weak,
        "The correction divides by the association of %s with %s. Its F statistic is %s among "
        "the untreated and %s among the treated, and %d or more is wanted%s.%s",
        study->z.name, study->w.name, ul_brief(arms[0].strength).text,
        ul_brief(arms[1].strength).text, UL_ENOUGH_STRENGTH,
        weak ? ": the estimates and intervals are unreliable" : "",
        correction->survey.is_given ? " This test ignores the weights, clusters and strata." : "");
    const double p_value = fmin(arms[0].p_value, arms[1].p_value);
    if (isnan(p_value))
        ul_add_check(correction, "levels", false,
                     "The confounder is taken to have %zu levels. Controls with so few levels "
                     "cannot show whether it has more.",
                     study->confounder_levels);
    else
        ul_add_check(correction, "levels", p_value < 0.05,
                     "The confounder is taken to have %zu levels, and the controls show %s (least "
                     "p-value %s).",
                     study->confounder_levels,
                     p_value < 0.05 ? "that it has more, so some bias may remain"
                                    : "no sign of more",
                     ul_p_value(p_value).text);
}

unlurk_status ul_nc_test_rank(ul_correction *correction, const ul_nc_study *study,
                              ul_nc_rank_tests *tests) {
    unlurk_context *ctx = correction->ctx;
    UL_SCRATCH(scratch);
    ul_matrix joined;
    verdict arms[2];
    UL_TRY(join_columns(ctx, &scratch, study, &joined));
    for (size_t arm = 0; arm < 2; arm++)
        UL_TRY(test_arm(ctx, study, &joined, arm, tests, &arms[arm]));
    judge(correction, study, arms);
    if (correction->survey.is_given)
        ul_note(ctx, "the rank test ignores the weights, clusters and strata, so it may overstate "
                     "the controls' strength");
    return UNLURK_OK;
}

void ul_nc_put_rank_tests(unlurk_context *ctx, const ul_nc_rank_tests *tests, json_t *result) {
    json_t *list = ul_put(ctx, result, "rank_tests", json_array());
    for (const ul_nc_rank_test *own = tests->tests; own < tests->tests + tests->count; own++) {
        json_t *test = ul_put(ctx, list, NULL, json_object());
        ul_put_count(ctx, test, "arm", own->arm);
        ul_put_count(ctx, test, "levels", own->levels);
        ul_put_number(ctx, test, "statistic", own->statistic);
        ul_put_count(ctx, test, "df", own->df);
        ul_put_number(ctx, test, "p_value", own->p_value);
    }
}

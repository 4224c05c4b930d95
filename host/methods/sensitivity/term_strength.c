/* A group's contribution to an index, regressed on the other columns, leaves the same residual as
 * the whole index does. So all of this is algebra on the coefficients, with no pass over the rows.
 */
#include "host/methods/sensitivity/term_strength.h"
#include "host/ranks/ranks.h"

#include <cblas.h>
#include <lapacke.h>

/* Of a column whose mean square over all rows is about 1. */
static const double ONLY_ROUNDING = 1e-13, COLLINEAR_SHARE = 1e-10;

/* What a dataset's groups are measured with. */
typedef struct {
    const ul_dataset *dataset;
    const double *ordinary;
    double *columns;  /* the standardised columns in the orthonormal basis */
    double *grams[2]; /* the basis's inner products over the rows that inform each part */
} term_gauge;

static unlurk_status gram_of_part(unlurk_context *ctx, const ul_dataset *dataset,
                                  const double *pinned, double *gram) {
    const ul_sample *sample = &dataset->system.sample;
    for (size_t j = 0; !pinned && j < sample->columns; j++)
        gram[j * sample->columns + j] = 1.0;
    if (!pinned)
        return UNLURK_OK;
    UL_SCRATCH(scratch);
    double *weight = NULL, share = 0.0;
    UL_NEW(ctx, &scratch, weight, sample->rows);
    for (size_t i = 0; i < sample->rows; i++) {
        weight[i] = pinned[i] == 0.0 ? sample->weight[i] : 0.0;
        share += weight[i] / (double)dataset->rows;
    }
    cblas_dscal((int)sample->rows, 1.0 / ul_shard_total(ctx, share), weight, 1);
    return ul_mean_gram(ctx, &dataset->design.q, weight, gram);
}

static unlurk_status gauge_of(const ul_study *study, ul_pool *pool, size_t dataset,
                              term_gauge *gauge) {
    unlurk_context *ctx = study->ctx;
    const ul_dataset *own = &study->datasets[dataset];
    const size_t p = own->design.q.columns;
    *gauge = (term_gauge){.dataset = own, .ordinary = study->engine.systems[dataset].ordinary};
    UL_NEW(ctx, pool, gauge->columns, p * p);
    memcpy(gauge->columns, own->design.triangle, p * p * sizeof(double));
    if (p > 0)
        LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', (lapack_int)p, gauge->columns,
                            (lapack_int)p);
    for (int part = 0; part < 2; part++) {
        UL_NEW(ctx, pool, gauge->grams[part], p * p);
        UL_TRY(gram_of_part(ctx, own,
                            part ? own->system.sample.pinned_z : own->system.sample.pinned_y,
                            gauge->grams[part]));
    }
    return UNLURK_OK;
}

/* Takes from `index` its projection on the `count` columns of `others`. */
static unlurk_status residualise(unlurk_context *ctx, int p, const double *gram,
                                 const double *others, int count, double *index) {
    const size_t size = (size_t)p, used = (size_t)count;
    UL_SCRATCH(scratch);
    double *weighted = NULL, *products = NULL, *factor = NULL, *along = NULL;
    size_t *kept = NULL;
    UL_NEW(ctx, &scratch, weighted, size * used);
    UL_NEW(ctx, &scratch, products, used * used);
    UL_NEW(ctx, &scratch, factor, used * used);
    UL_NEW(ctx, &scratch, along, used);
    UL_NEW(ctx, &scratch, kept, used);
    cblas_dsymm(CblasColMajor, CblasLeft, CblasUpper, p, count, 1.0, gram, p, others, p, 0.0,
                weighted, p);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, p, 1.0, others, p, weighted,
                p, 0.0, products, count);
    for (size_t j = 0; j < used; j++) /* A column that is 0 on these rows holds only rounding. */
        if (products[j * used + j] < ONLY_ROUNDING)
            memset(products + j * used, 0, used * sizeof *products);
    const size_t rank = ul_ordered_cholesky(products, used, COLLINEAR_SHARE, factor, kept);
    for (size_t k = 0; k < rank; k++)
        along[k] = cblas_ddot(p, weighted + kept[k] * size, 1, index, 1);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', (lapack_int)rank, 1, factor, count, along, count);
    for (size_t k = 0; k < rank; k++)
        cblas_daxpy(p, -along[k], others + kept[k] * size, 1, index, 1);
    return UNLURK_OK;
}

static double inner_product(int p, const double *gram, const double *a, const double *b,
                            double *scratch) {
    cblas_dsymv(CblasColMajor, CblasUpper, p, 1.0, gram, p, b, 1, 0.0, scratch, 1);
    return cblas_ddot(p, a, 1, scratch, 1);
}

static unlurk_status strength_of(unlurk_context *ctx, const term_gauge *gauge, const bool *members,
                                 ul_term_strength *strength) {
    const ul_dataset *dataset = gauge->dataset;
    const size_t p = dataset->design.q.columns;
    UL_SCRATCH(scratch);
    double *others = NULL, *y = NULL;
    UL_NEW(ctx, &scratch, others, p * p);
    UL_NEW(ctx, &scratch, y, 3 * p);
    double *const z = y + p, *const work = z + p;
    size_t count = 0;
    for (size_t j = 0; j < p; j++)
        if (dataset->design.term_of[j] == SIZE_MAX || !members[dataset->design.term_of[j]])
            memcpy(others + p * count++, gauge->columns + p * j, p * sizeof *others);
    *strength = (ul_term_strength){0};
    if (count == p)
        return UNLURK_OK;

    memcpy(y, gauge->ordinary, p * sizeof *y);
    memcpy(z, gauge->ordinary + ul_theta_offset(p, UL_TREATMENT_INDEX), p * sizeof *z);
    for (int part = 0; part < 2 && count > 0; part++)
        UL_TRY(residualise(ctx, (int)p, gauge->grams[part], others, (int)count, part ? z : y));
    strength->on_outcome = dataset->outcome.scale *
                           sqrt(fmax(0.0, inner_product((int)p, gauge->grams[0], y, y, work)));
    strength->on_treatment = dataset->treatment.scale *
                             sqrt(fmax(0.0, inner_product((int)p, gauge->grams[1], z, z, work)));
    strength->covariance =
        inner_product((int)p, gauge->grams[!dataset->system.sample.pinned_y], y, z, work);
    return UNLURK_OK;
}

unlurk_status ul_measure_groups(ul_study *study, const ul_groups *groups,
                                ul_term_strength **strengths) {
    UL_NEW(study->ctx, &study->pool, *strengths, groups->count);
    for (size_t m = 0; groups->count > 0 && m < study->count; m++) {
        UL_SCRATCH(scratch);
        term_gauge gauge;
        UL_TRY(gauge_of(study, &scratch, m, &gauge));
        for (size_t g = 0; g < groups->count; g++) {
            ul_term_strength own, *mean = &(*strengths)[g];
            UL_TRY(ul_progress(study->ctx, "benchmarks", m * groups->count + g,
                               study->count * groups->count));
            UL_TRY(strength_of(study->ctx, &gauge, groups->groups[g].members, &own));
            mean->on_outcome += own.on_outcome / (double)study->count;
            mean->on_treatment += own.on_treatment / (double)study->count;
            mean->covariance += own.covariance;
        }
    }
    return UNLURK_OK;
}

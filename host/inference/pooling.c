#include "host/inference/pooling.h"
#include "host/inference/variance.h"

#include <gsl/gsl_statistics_double.h>

double ul_pooled_estimate(const double *estimates, size_t count) {
    return gsl_stats_mean(estimates, 1, count);
}

double ul_between_covariance(const double *a, const double *b, size_t count) {
    return count > 1 ? gsl_stats_covariance(a, 1, b, 1, count) * (1.0 + 1.0 / (double)count) : 0.0;
}

ul_wald ul_pooled_wald(const ul_study *study, const double *estimates, const double *variances) {
    const size_t count = study->count;
    const double between = ul_between_covariance(estimates, estimates, count),
                 total = gsl_stats_mean(variances, 1, count) + between, missing = between / total,
                 own = study->datasets->variance.df,
                 complete = isinf(own) ? ul_residual_df(study->datasets) : own,
                 observed = (complete + 1.0) / (complete + 3.0) * complete * (1.0 - missing),
                 df = count > 1 ? 1.0 / (missing * missing / (double)(count - 1) + 1.0 / observed)
                                : own;
    ul_wald wald = ul_wald_of((ul_effect){ul_pooled_estimate(estimates, count), sqrt(total)},
                              study->confidence, df);
    wald.missing_information = count > 1 ? missing + (1.0 - missing) * 2.0 / (df + 3.0) : 0.0;
    return wald;
}

unlurk_status ul_infer(const ul_study *study, ul_estimating method, ul_arena *arena,
                       double **influence, ul_wald *walds) {
    const size_t count = study->count;
    size_t rows = 0;
    for (size_t m = 0; m < count; m++)
        rows = ul_larger(rows, study->datasets[m].sample.rows);
    if (!*influence)
        UL_NEW(study->ctx, arena, *influence, method.count * rows);
    UL_TEMPORARY(study->ctx, own, method.count, double);
    UL_TEMPORARY(study->ctx, implied, method.count, double);
    UL_TEMPORARY(study->ctx, estimates, method.count * count, double);
    UL_TEMPORARY(study->ctx, variances, method.count * count, double);
    for (size_t m = 0; m < count; m++) {
        const ul_dataset *dataset = &study->datasets[m];
        UL_TRY(method.estimate(method.task, m, own, *influence, implied));
        for (size_t j = 0; j < method.count; j++) {
            estimates[j * count + m] = own[j];
            variances[j * count + m] = ul_variance_of(study->ctx, &dataset->variance,
                                                      *influence + j * dataset->sample.rows);
            if (dataset->has_few_counts)
                variances[j * count + m] =
                    fmax(variances[j * count + m], dataset->least_variance * implied[j]);
        }
    }
    for (size_t j = 0; j < method.count; j++)
        walds[j] = ul_pooled_wald(study, estimates + j * count, variances + j * count);
    return UNLURK_OK;
}

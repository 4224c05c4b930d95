/* The low-rank route: the odds of being incomplete are a straight line in the outcome's chance. */
#include "host/methods/mnar/stages.h"

/* Of the variance of m among an arm's complete rows, roughly. */
static const double LEAST_DETERMINANT = 1e-8;

/* for each incomplete row of an arm */
#define EACH_INCOMPLETE(row, study, arm)                                                           \
    for (const ul_mnar_pattern *own = (study)->patterns;                                           \
         own < (study)->patterns + (study)->pattern_count; own++)                                  \
        for (size_t row = own->first[arm]; (row) < own->first[arm] + own->rows[arm]; (row)++)

unlurk_status ul_mnar_solve_low_rank(unlurk_context *ctx, const ul_mnar_fit *fit, size_t arm,
                                     const double *target) {
    const ul_mnar_study *study = fit->study;
    const size_t first = ul_mnar_start(study, arm), end = first + study->complete[arm];
    const double *y = study->y, *m = fit->mean, *weight = fit->weight;
    double cross[2][2] = {{0.0}}, aim[2] = {0.0}, incomplete[2] = {0.0}; /* M, and the two sums */
    for (size_t i = first; i < end; i++) {
        const double k[] = {weight[i], weight[i] * m[i]};
        for (size_t j = 0; j < 2; j++) {
            cross[0][j] += k[j];
            cross[1][j] += k[j] * y[i];
            aim[j] += k[j] * target[i];
        }
    }
    EACH_INCOMPLETE(i, study, arm) {
        incomplete[0] += weight[i];
        incomplete[1] += weight[i] * y[i];
    }
    const double determinant = cross[0][0] * cross[1][1] - cross[0][1] * cross[1][0];
    if (!(fabs(determinant) >= LEAST_DETERMINANT * cross[0][0] * cross[0][0]))
        return UL_BAD_DATA(ctx,
                           "the covariates do not predict the outcome '%s' among %s=%s, and "
                           "--route low-rank needs them to; add covariates that do",
                           study->outcome, study->treatment, study->arms[arm]);
    const double c[] = {(cross[1][1] * incomplete[0] - cross[0][1] * incomplete[1]) / determinant,
                        (cross[0][0] * incomplete[1] - cross[1][0] * incomplete[0]) / determinant},
                 beta[] = {(cross[1][1] * aim[0] - cross[1][0] * aim[1]) / determinant,
                           (cross[0][0] * aim[1] - cross[0][1] * aim[0]) / determinant};
    for (size_t i = first; i < end; i++) {
        fit->odds[i] = c[0] + c[1] * m[i];
        /* The second product allows for m being estimated inside the odds. */
        fit->correction[i] = fit->odds[i] * (target[i] - beta[0] - beta[1] * y[i]) +
                             c[1] * (target[i] - beta[0] - beta[1] * m[i]) * (y[i] - m[i]);
    }
    EACH_INCOMPLETE(i, study, arm)
    fit->imputed[i] = beta[0] + beta[1] * y[i];
    return UNLURK_OK;
}

/* NaN for an arm with no incomplete rows. */
static double z_statistic(const ul_mnar_fit *trial, size_t arm, const double *covariate) {
    const ul_mnar_study *study = trial->study;
    const size_t first = ul_mnar_start(study, arm);
    double sum = 0.0, squares = 0.0;
    EACH_INCOMPLETE(i, study, arm) {
        sum += trial->imputed[i] - covariate[i];
        squares += pow(trial->imputed[i] - covariate[i], 2.0);
    }
    if (squares == 0.0)
        return NAN;
    for (size_t i = first; i < first + study->complete[arm]; i++) {
        sum += trial->correction[i];
        squares += trial->correction[i] * trial->correction[i];
    }
    return fabs(sum) / sqrt(squares);
}

unlurk_status ul_mnar_judge_low_rank(unlurk_context *ctx, const ul_mnar_fit *fit, double *misfit) {
    const ul_mnar_study *study = fit->study;
    UL_SCRATCH(scratch);
    ul_mnar_fit trial = *fit;
    UL_NEW(ctx, &scratch, trial.odds, study->rows);
    UL_NEW(ctx, &scratch, trial.correction, study->rows);
    UL_NEW(ctx, &scratch, trial.imputed, study->rows);
    *misfit = NAN;
    for (size_t j = 0; j < study->covariates; j++) {
        const double *covariate = ul_column_of(&study->terms, 1 + j);
        bool always_seen = true;
        for (size_t r = 0; r < study->pattern_count; r++)
            always_seen = always_seen && !study->patterns[r].lacks[j];
        for (size_t arm = 0; always_seen && arm < 2; arm++) {
            UL_TRY(ul_mnar_solve_low_rank(ctx, &trial, arm, covariate));
            *misfit = fmax(*misfit, z_statistic(&trial, arm, covariate));
        }
    }
    return UNLURK_OK;
}

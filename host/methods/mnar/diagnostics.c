/* How far the fit to all rows can be trusted. */
#include "host/core/rounding.h"
#include "host/methods/mnar/stages.h"
#include "host/platform/absolute_sum.h"

#include <cblas.h>

static const double LEAST_STRENGTH = 10.0, WIDEST_GAP = 0.05, MOST_NEGATIVE = 0.1,
                    WORST_MISFIT = 3.5, LEAST_EFFECTIVE = 0.25;

/* In standard errors: the complete rows', and the headline's. */
static const double WIDEST_ERROR = 3.0, WIDEST_PARTING = 2.0;
/* A level that has no incomplete row can have odds of 0, which rounding must not make negative. */
static const double ROUNDED_ODDS = 1e-9;

static void check_series(ul_correction *correction, double strength, double gap) {
    const bool weak = strength < LEAST_STRENGTH;
    const bool unsolved = gap > WIDEST_GAP;
    if (weak)
        ul_warn(correction->ctx,
                "the F statistic is %s (want %g or more): the outcome says little about the "
                "missing values; "
                "estimates lean to missing-at-random and intervals may be too short",
                ul_brief(strength).text, LEAST_STRENGTH);
    if (unsolved)
        ul_warn(correction->ctx,
                "bridge_gap is %s (want %g or less): the bridge equation is poorly solved; the "
                "penalty, not the data, settles part of the answer",
                ul_brief(gap).text, WIDEST_GAP);
    if (!isnan(strength))
        ul_add_check(
            correction, "strength", weak,
            "The outcome must say something about the values that are missing. In the weakest "
            "arm and pattern the F statistic for that is %s, and %g or more is wanted%s.",
            ul_brief(strength).text, LEAST_STRENGTH,
            weak ? ": the estimates lean to missing-at-random, and the intervals may be too short"
                 : "");
    if (!isnan(gap))
        ul_add_check(
            correction, "bridge_gap", unsolved,
            "Each incomplete row gets a stand-in for its effect. The stand-ins miss %.1f%% of "
            "the variation that they should match, and %g%% or less is wanted%s.",
            100.0 * gap, 100.0 * WIDEST_GAP,
            unsolved ? ": the penalty, not the data, settles part of the answer" : "");
}

static void check_low_rank(ul_correction *correction, double misfit) {
    const bool contradicted = misfit > WORST_MISFIT;
    ul_warn(correction->ctx,
            "--route low-rank rests on a strong parametric assumption: that in each arm the odds "
            "of being incomplete are a straight line in the outcome's probability");
    if (contradicted)
        ul_warn(
            correction->ctx,
            "low_rank_misfit is %s (want %g or less): the data contradict the low-rank assumption",
            ul_brief(misfit).text, WORST_MISFIT);
    if (isnan(misfit))
        ul_add_check(correction, "low_rank_misfit", false,
                     "The low-rank assumption cannot be tried here: that needs incomplete rows, "
                     "and a covariate that is never missing.");
    else
        ul_add_check(
            correction, "low_rank_misfit", contradicted,
            "The low-rank assumption was tried on the covariates that are never missing. The "
            "worst z statistic is %s, and %g or less is wanted%s.",
            ul_brief(misfit).text, WORST_MISFIT,
            contradicted ? ": the data contradict the assumption"
                         : "; that does not show the assumption to be true");
}

static void check_odds(ul_correction *correction, double share) {
    const bool many = share > MOST_NEGATIVE;
    if (many)
        ul_warn(correction->ctx,
                "negative_odds_share is %s (want %g or less): nonpara and ijpw are biased",
                ul_brief(share).text, MOST_NEGATIVE);
    ul_add_check(
        correction, "negative_odds_share", many,
        "The fitted odds of being incomplete are negative in %.1f%% of complete rows, and "
        "%g%% or less is wanted%s.",
        100.0 * share, 100.0 * MOST_NEGATIVE,
        many ? ". That biases the two estimators that only reweight, and not the doubly robust one"
             : "");
}

/* Kish's effective size of an arm's weights, over its complete rows. */
static double effective_share(const ul_mnar_fit *fit, size_t arm) {
    const double *alpha = fit->alpha + ul_mnar_start(fit->study, arm);
    const int rows = (int)fit->study->complete[arm];
    return pow(ul_absolute_sum(alpha, (size_t)rows) / cblas_dnrm2(rows, alpha, 1), 2.0) / rows;
}

void ul_mnar_compare(ul_correction *correction, const ul_effect effects[UL_MNAR_ESTIMATORS],
                     const ul_mnar_diagnostics *found) {
    static const char BESIDE[] = "Report the estimate of the complete rows beside it";
    const ul_effect own = effects[UL_MNAR_AIJPW];
    const double widening = own.std_error / effects[UL_MNAR_COMPLETE_CASE].std_error,
                 parting = fabs(effects[UL_MNAR_DML].estimate - own.estimate) / own.std_error;
    ul_judge(correction, "precision", widening > WIDEST_ERROR, BESIDE,
             "The corrected estimate's standard error is %s times that of the complete rows, and "
             "%g or less is wanted.",
             ul_brief(widening).text, WIDEST_ERROR);
    if (!isnan(parting))
        ul_judge(correction, "cross_fitting", parting > WIDEST_PARTING, BESIDE,
                 "Cross-fitting moves the corrected estimate by %.1f standard errors, and %g or "
                 "less is wanted.",
                 parting, WIDEST_PARTING);
    ul_judge(correction, "overlap", found->effective_share < LEAST_EFFECTIVE, BESIDE,
             "The corrected estimate's weights leave in effect %.0f%% of the complete rows of one "
             "arm, and %g%% or more is wanted%s.",
             floor(100.0 * found->effective_share), 100.0 * LEAST_EFFECTIVE,
             found->effective_share < LEAST_EFFECTIVE ? ": the overlap is poor" : "");
}

unlurk_status ul_mnar_diagnose(ul_correction *correction, const ul_mnar_fit *fit,
                               ul_mnar_diagnostics *found) {
    unlurk_context *ctx = correction->ctx;
    const ul_mnar_study *study = fit->study;
    const size_t complete = ul_mnar_complete(study);
    size_t negative = 0;
    for (size_t i = 0; i < complete; i++)
        negative += fit->odds[i] < -ROUNDED_ODDS;
    *found = (ul_mnar_diagnostics){complete,
                                   fit->penalty,
                                   NAN,
                                   NAN,
                                   (double)negative / (double)complete,
                                   NAN,
                                   fmin(effective_share(fit, 0), effective_share(fit, 1))};
    if (study->low_rank) {
        UL_TRY(ul_mnar_judge_low_rank(ctx, fit, &found->low_rank_misfit));
        check_low_rank(correction, found->low_rank_misfit);
    } else {
        UL_TRY(ul_mnar_judge_series(ctx, fit, &found->strength, &found->bridge_gap));
        check_series(correction, found->strength, found->bridge_gap);
    }
    if (study->pattern_count > 0) {
        check_odds(correction, found->negative_odds_share);
    } else {
        ul_warn(ctx, "nothing is missing among the covariates, so aijpw equals complete-case");
        ul_add_check(correction, "missing", true,
                     "No covariate is missing, so there is nothing to correct.");
    }
    return UNLURK_OK;
}

void ul_mnar_put_diagnostics(unlurk_context *ctx, const ul_mnar_diagnostics *found,
                             json_t *result) {
    json_t *entry = ul_put(ctx, result, "diagnostics", json_object());
    ul_put_count(ctx, entry, "n_complete", found->complete);
    ul_put_number(ctx, entry, "penalty", found->penalty);
    ul_put_number(ctx, entry, "strength", found->strength);
    ul_put_number(ctx, entry, "bridge_gap", found->bridge_gap);
    ul_put_number(ctx, entry, "negative_odds_share", found->negative_odds_share);
    ul_put_number(ctx, entry, "low_rank_misfit", found->low_rank_misfit);
    ul_put_number(ctx, entry, "effective_share", found->effective_share);
}

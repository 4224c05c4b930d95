#include "host/methods/corrections/route_checks.h"

#include "host/core/rounding.h"
#include "host/report/figures/names.h"
#include "host/study/diagnostics.h"

#include <gsl/gsl_cdf.h>

static const double HIGH_LEVERAGE = 0.1;

unlurk_status ul_test_overidentification(const ul_jackknife *jackknife, size_t first_entry,
                                         size_t spare, ul_route_diagnostics *found, double *u) {
    double least = NAN;
    UL_TRY(ul_least_distance(jackknife, 0, first_entry, &least, u));
    if (spare > 0) {
        found->overid_statistic = least;
        found->overid_p = gsl_cdf_chisq_Q(least, (double)spare);
    }
    return UNLURK_OK;
}

static void warn_of_covariates(const ul_reduced_forms *forms) {
    for (const ul_reduced_form *form = forms->forms; form < forms->forms + forms->count; form++) {
        const ul_form_file *file = form->file;
        if (!forms->survey->sampling.clusters[0])
            ul_warn_of_many_coefficients(forms->ctx, file->table->rows,
                                         ul_width(&file->covariates.q) + forms->k,
                                         "if a factor has small levels, give it as --cluster too");
        if (form->family == UL_LOGIT)
            ul_warn_of_small_levels(forms->ctx, file->table->rows, file->expansion.most_levels,
                                    "the gaussian family has no such bias");
    }
}

void ul_check_route(ul_correction *correction, const ul_jackknife *jackknife,
                    ul_route_diagnostics *found, const char *regressors) {
    const ul_survey *survey = &correction->survey;
    const char *unit = survey->sampling.clusters[0] ? "cluster" : "row";
    const size_t wanted = 2 * jackknife->forms->k + 2;
    const ul_label fewer = ul_label_of(
        "If some level is rare, merge it; if there are several %s, use fewer", regressors);
    const char *unchecked =
        jackknife->forms->file_count > 1 ? "" : ", and no check for weak controls";
    warn_of_covariates(jackknife->forms);
    if (!isnan(found->overid_p))
        ul_judge(correction, "overidentification", found->overid_p < 0.05, "",
                 found->overid_p < 0.05
                     ? "The %s disagree (p-value %s), so one is invalid or the model is wrong."
                     : "The %s show no sign of disagreeing (p-value %s).",
                 regressors, ul_p_value(found->overid_p).text);
    if (!ul_serves_sets(jackknife))
        found->overid_statistic = found->overid_p = NAN;
    ul_judge(correction, "leverage", found->leverage >= HIGH_LEVERAGE, "",
             "One %s carries %.2g%% of the information on some coefficient, and under %g%% is "
             "wanted%s.",
             unit, fmin(100.0 * found->leverage, 99.0), 100.0 * HIGH_LEVERAGE,
             found->leverage >= HIGH_LEVERAGE
                 ? ": the interval is too short, and a robust set may be a little so"
                 : "");
    if (survey->fewest_units < wanted)
        ul_judge(correction, "robust_set", true, fewer.text,
                 "There is no robust set%s, since that needs %zu %ss and there are %zu.", unchecked,
                 wanted, unit, survey->fewest_units);
    else if (!jackknife->covariance)
        ul_judge(correction, "robust_set", true, fewer.text,
                 "There is no robust set%s, since one %s all but decides a coefficient.", unchecked,
                 unit);
    else if (!ul_serves_sets(jackknife))
        ul_note(correction->ctx,
                "the diagnostics are approximate with %s, and there is no robust set; for one, "
                "give a single --cluster and no --strata",
                survey->sampling.strata ? "strata" : "two-way clusters");
}

void ul_put_route_diagnostics(unlurk_context *ctx, const ul_route_diagnostics *found,
                              json_t *diagnostics) {
    ul_put_number(ctx, diagnostics, "leverage", found->leverage);
    ul_put_number(ctx, diagnostics, "overid_statistic", found->overid_statistic);
    ul_put_number(ctx, diagnostics, "overid_p", found->overid_p);
}

/* The strength of the instrument, and the overlap of the two files. */
#include "host/core/rounding.h"
#include "host/methods/tsiv/stages.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

static const double MOST_THIN = 0.05, LEAST_EFFECTIVE = 0.25, BIN_MARGIN = 0.01;

static const double SAME_ESTIMATE = 1e-8; /* in standard errors */
static const double LEAST_P_SHOWN = 1e-16;

static ul_tsiv_overlap measure_overlap(const ul_tsiv_study *study, const ul_tsiv_model *model) {
    const double *pi = model->fitted, share = (double)study->primary / (double)study->rows;
    double sums[2] = {0.0}, squares[2] = {0.0};
    ul_tsiv_overlap found = {0};
    gsl_stats_minmax(&found.least, &found.greatest, pi, 1, study->rows);
    found.low = fmax(0.0, found.least - BIN_MARGIN);
    found.width = (fmin(1.0, found.greatest + BIN_MARGIN) - found.low) / UL_TSIV_BINS;
    for (size_t i = 0; i < study->rows; i++) {
        const bool auxiliary = i >= study->primary;
        const double weight = 1.0 / (auxiliary ? 1.0 - pi[i] : pi[i]),
                     people = ul_weight_at(study->survey->weight, i);
        const size_t bin = (size_t)((pi[i] - found.low) / found.width);
        found.counts[ul_smaller(UL_TSIV_BINS - 1, bin)][auxiliary]++;
        sums[auxiliary] += people * weight;
        squares[auxiliary] += people * weight * weight;
        found.ratio -= 2.0 * people * log(weight * (auxiliary ? 1.0 - share : share));
        found.thin_share += people * (pi[i] < 0.1 * share || 1.0 - pi[i] < 0.1 * (1.0 - share));
    }
    for (size_t file = 0; file < 2; file++)
        found.effective[file] = sums[file] * sums[file] / squares[file];
    found.thin_share /= (double)study->rows;
    found.ratio = model->x.columns > 1 ? fmax(found.ratio, 0.0) : 0.0;
    found.p_value =
        model->x.columns > 1 ? gsl_cdf_chisq_Q(found.ratio, (double)model->x.columns - 1.0) : NAN;
    return found;
}

void ul_tsiv_check_first_stage(ul_correction *correction, double f, bool has_robust_set) {
    const bool weak = f < UL_ENOUGH_STRENGTH;
    if (weak)
        ul_warn(correction->ctx,
                "Weak instrument (first_stage_f = %.1f): estimates are unstable and tend towards "
                "zero%s",
                f,
                has_robust_set
                    ? ". Use the robust set; if it is unbounded, the data do not bound the effect"
                    : "");
    if (isfinite(f))
        ul_add_check(
            correction, "first_stage", weak,
            "The instrument must move the treatment. The first-stage F is %s, and %d or more is "
            "wanted%s. No diagnostic can show that an instrument is valid.",
            ul_brief(f).text, UL_ENOUGH_STRENGTH,
            weak ? ": the estimates are unstable, and tend towards zero" : "");
}

static void check_instrument(ul_correction *correction, const ul_tsiv_study *study, double f) {
    unlurk_context *ctx = correction->ctx;
    const bool weak = f < UL_ENOUGH_STRENGTH;
    bool has_set = false;
    for (size_t e = 0; e < correction->entry_count; e++)
        has_set = has_set || correction->entries[e].set.shape;
    ul_tsiv_check_first_stage(correction, f, has_set);
    UL_TEXT(names);
    for (size_t e = 0; e < correction->entry_count; e++) {
        const char *name = correction->entries[e].estimator->name;
        const double strength = correction->entries[e].set.strength;
        if (weak || !(strength < UL_ENOUGH_STRENGTH))
            continue;
        ul_warn(
            ctx,
            "%s is weakly identified (F statistic %.1f) although the instrument is not weak. Use "
            "its robust set",
            name, strength);
        ul_print(&names, "%s%s", names.length ? ", " : "", name);
    }
    if (names.length)
        ul_add_check(
            correction, "strength", true,
            "Although the instrument is not weak, these estimators have an F statistic below "
            "%d, so use their robust sets: %s.",
            UL_ENOUGH_STRENGTH, names.data);
    if (!study->z_moves_treatment)
        ul_warn(ctx,
                "The treatment model does not mention the instrument; check --treatment-terms");
}

static void check_overlap(ul_correction *correction, const ul_tsiv_study *study,
                          ul_tsiv_overlap found) {
    unlurk_context *ctx = correction->ctx;
    const double kept[] = {found.effective[0] / (double)study->primary,
                           found.effective[1] / (double)(study->rows - study->primary)};
    const bool poor = found.thin_share > MOST_THIN || fmin(kept[0], kept[1]) < LEAST_EFFECTIVE,
               shifted = found.p_value < 0.05;
    if (poor)
        ul_warn(ctx,
                "Poor overlap (thin_share = %.3f; effective sizes %.0f%% and %.0f%% of the files): "
                "ipw, dr "
                "and tr rest on few rows and their intervals may be too short; ts2sls and er "
                "extrapolate. "
                "Consider dr_eff, or restrict both files to a shared covariate range",
                found.thin_share, 100.0 * kept[0], 100.0 * kept[1]);
    ul_add_check(
        correction, "overlap", poor,
        "%.1f%% of rows have few like them in the other file (%g%% or less is wanted). Weighting "
        "leaves in effect %.0f%% of the primary file and %.0f%% of the auxiliary (%g%% or more is "
        "wanted).%s",
        100.0 * found.thin_share, 100.0 * MOST_THIN, 100.0 * kept[0], 100.0 * kept[1],
        100.0 * LEAST_EFFECTIVE,
        poor ? " The overlap is poor, so intervals may be too short." : "");
    if (shifted)
        ul_warn(ctx,
                "The files differ in instrument or covariates (shift_p %s %.2g), so tsiv is biased",
                found.p_value < LEAST_P_SHOWN ? "<" : "=", fmax(found.p_value, LEAST_P_SHOWN));
    if (!isnan(found.p_value))
        ul_add_check(
            correction, "shift", shifted,
            shifted
                ? "The files differ in instrument or covariates (p-value %s). That biases the "
                  "classical estimator; the others allow for it."
                : "The files show no sign of differing in instrument or covariates (p-value %s).",
            ul_p_value(found.p_value).text);
}

/* Under some models tr equals dr on any data, so their agreement is no evidence. */
static void check_coincidence(ul_correction *correction) {
    ul_effect dr = {NAN, NAN}, tr = dr;
    for (size_t e = 0; e < correction->entry_count; e++) {
        const ul_correction_entry *entry = &correction->entries[e];
        if (!entry->term && entry->estimator == &ul_tsiv_corrector.estimators[UL_TSIV_DR])
            dr = entry->effect;
        if (!entry->term && entry->estimator == &ul_tsiv_corrector.estimators[UL_TSIV_TR])
            tr = entry->effect;
    }
    if (fabs(dr.estimate - tr.estimate) <= SAME_ESTIMATE * dr.std_error)
        ul_add_check(correction, "coincidence", false,
                     "The triply and doubly robust estimators are equal here by algebra, since the "
                     "instrument model adds nothing to the outcome terms. Their agreement is no "
                     "evidence for either.");
}

unlurk_status ul_tsiv_diagnose(ul_correction *correction, ul_tsiv_sample *sample,
                               ul_tsiv_diagnostics *found) {
    unlurk_context *ctx = sample->ctx;
    const ul_tsiv_study *study = sample->study;
    const ul_tsiv_model *pi = NULL;

    const unlurk_status fitted = ul_tsiv_need(sample, UL_TSIV_PI, &pi);
    if (fitted != UNLURK_ERR_NUMERIC)
        UL_TRY(fitted);
    found->overlap = pi ? measure_overlap(study, pi) : UL_TSIV_NO_OVERLAP;

    check_instrument(correction, study, found->two_stage.first_stage_f);
    if (pi) {
        check_overlap(correction, study, found->overlap);
        if (study->survey->is_given)
            ul_note(ctx, "the test that the files differ takes the weights for counts, and ignores "
                         "clusters, so its p-value may be too small");
    } else {
        ul_warn(ctx,
                "Poor overlap: some rows have none like them in the other file, so ts2sls and er "
                "extrapolate and tsiv is biased. Restrict both files to a shared covariate range");
        ul_add_check(
            correction, "overlap", true,
            "Some rows have none like them in the other file, so the overlap cannot be measured.");
    }
    check_coincidence(correction);
    return UNLURK_OK;
}

void ul_tsiv_put_diagnostics(const ul_correction *correction, const ul_tsiv_diagnostics *found,
                             json_t *result) {
    unlurk_context *ctx = correction->ctx;
    const ul_tsiv_overlap *overlap = &found->overlap;
    json_t *diagnostics = ul_put(ctx, result, "diagnostics", json_object());
    ul_put_count(ctx, diagnostics, "n_primary", correction->survey.rows[0]);
    ul_put_count(ctx, diagnostics, "n_auxiliary", correction->survey.rows[1]);
    ul_put_number(ctx, diagnostics, "pi_min", overlap->least);
    ul_put_number(ctx, diagnostics, "pi_max", overlap->greatest);
    ul_put_number(ctx, diagnostics, "first_stage_f", found->two_stage.first_stage_f);
    ul_put_number(ctx, diagnostics, "ess_primary", overlap->effective[0]);
    ul_put_number(ctx, diagnostics, "ess_auxiliary", overlap->effective[1]);
    ul_put_number(ctx, diagnostics, "thin_share", overlap->thin_share);
    ul_put_number(ctx, diagnostics, "shift_lr", overlap->ratio);
    ul_put_number(ctx, diagnostics, "shift_p", overlap->p_value);
    ul_put_route_diagnostics(ctx, &found->two_stage.diagnostics, diagnostics);
    ul_put_number(ctx, diagnostics, "attenuation", found->two_stage.attenuation);
    if (isnan(overlap->least))
        return;
    json_t *bins = ul_put(ctx, result, "overlap", json_array());
    for (size_t bin = 0; bin < UL_TSIV_BINS; bin++) {
        json_t *entry = ul_put(ctx, bins, NULL, json_object());
        ul_put_number(ctx, entry, "low", overlap->low + (double)bin * overlap->width);
        ul_put_number(ctx, entry, "high", overlap->low + (double)(bin + 1) * overlap->width);
        ul_put_count(ctx, entry, "primary", overlap->counts[bin][0]);
        ul_put_count(ctx, entry, "auxiliary", overlap->counts[bin][1]);
    }
}

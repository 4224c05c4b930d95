#include "host/methods/bound/averages.h"

#include "host/ranks/ranks.h"

#include <cblas.h>

/* A regression, and its share in the parts. */
typedef struct {
    const ul_outcome_model *model;
    bool is_reported, is_full;
    double *gradients; /* by part */
    double *adjoints;  /* by effect */
    double *slopes;    /* with levels: for each row, its parts' */
} regression;

typedef struct {
    const ul_dataset *dataset;
    const double *treated_share;
    ul_family family;
    double shifts[2], tilts[2]; /* by unseen arm: what is added to its index, and the exponential */
    double *terms;              /* each row's weighted term of each part, and later its influence */
    size_t rows;
    regression regressions[2];
    size_t count, current;

    /* An effect's influence is loads . (its row's terms and weights), and then that through the
     * coefficients. */
    double loads[UL_AVERAGES][UL_TOTALS];
} averaging;

/* A mean, and its derivative. */
typedef struct {
    double value, slope;
} mean;

static mean mean_at_index(ul_family family, double index) {
    if (family == UL_GAUSSIAN)
        return (mean){index, 1.0};
    if (family == UL_POISSON)
        return (mean){exp(index), exp(index)};
    const double odds = exp(-fabs(index)), likelier = 1.0 / (1.0 + odds);
    return (mean){index < 0.0 ? odds * likelier : likelier, odds * likelier * likelier};
}

/* Under a log link, no shift takes a risk past 1, or past what it was if that is more. */
static mean capped(const averaging *self, mean shifted, mean unshifted) {
    return !self->dataset->is_risk || shifted.value <= fmax(1.0, unshifted.value) ? shifted
           : unshifted.value > 1.0                                                ? unshifted
                                   : (mean){1.0, 0.0};
}

static mean unseen_mean(const averaging *self, double index, size_t arm) {
    const mean shifted = mean_at_index(self->family, index + self->shifts[arm]);
    return self->family == UL_POISSON && shifted.value > 1.0
               ? capped(self, shifted, mean_at_index(UL_POISSON, index))
               : shifted;
}

/* m(link(prediction) + shift), in a form that holds at the ends of the prediction's range too. */
static mean shifted_prediction(const averaging *self, double prediction, size_t arm) {
    const double tilt = self->tilts[arm];
    if (self->family == UL_GAUSSIAN)
        return (mean){prediction + self->shifts[arm], 1.0};
    const double share =
        self->family == UL_POISSON ? 1.0 : 1.0 / (1.0 - prediction + prediction * tilt);
    const mean shifted = {prediction * tilt * share, tilt * share * share};
    return self->family == UL_POISSON ? capped(self, shifted, (mean){prediction, 1.0}) : shifted;
}

static void add_totals(const averaging *self, ul_rows block) {
    const ul_sample *sample = &self->dataset->sample;
    for (size_t i = block.first; i < block.first + block.rows; i++) {
        for (size_t part = 0; part < UL_PARTS; part++)
            block.sums[part] += self->terms[part * self->rows + i];
        block.sums[UL_PARTS] += sample->weight[i] * (1.0 - sample->z[i]);
        block.sums[UL_PARTS + 1] += sample->weight[i] * sample->z[i];
    }
}

static void add_predicted(const void *task, ul_rows block) {
    const averaging *self = task;
    const ul_sample *sample = &self->dataset->sample;
    double *const *predictions = self->dataset->predictions;
    for (size_t i = block.first; i < block.first + block.rows; i++) {
        const size_t own = sample->z[i] > 0.0, other = 1 - own;
        const double chance = predictions[2][i],
                     odds_of_other = own ? (1.0 - chance) / chance : chance / (1.0 - chance);
        double terms[2][2] = {{0.0}};
        terms[own][own] = sample->y[i];
        terms[own][other] = shifted_prediction(self, predictions[other][i], other).value;
        terms[other][own] = odds_of_other *
                            shifted_prediction(self, predictions[own][i], own).slope *
                            (sample->y[i] - predictions[own][i]);
        for (size_t part = 0; part < UL_PARTS; part++)
            self->terms[part * self->rows + i] = sample->weight[i] * terms[part / 2][part % 2];
    }
    add_totals(self, block);
}

/* `unseen` is the share of the row whose outcome under this arm is shifted. */
static mean mean_under(const averaging *self, const regression *of, double index, size_t arm,
                       double unseen) {
    const double shifted = of->is_full ? unseen : 0.0, plain = of->is_reported - shifted;
    const mean own = plain != 0.0 ? mean_at_index(self->family, index) : (mean){0.0, 0.0},
               other = shifted != 0.0 ? unseen_mean(self, index, arm) : (mean){0.0, 0.0};
    return (mean){plain * own.value + shifted * other.value,
                  plain * own.slope + shifted * other.slope};
}

/* Also sums each part's gradient, but for the treatment's own factor in its last entries. */
static void add_fitted(const void *task, ul_rows block) {
    const averaging *self = task;
    const regression *of = &self->regressions[self->current];
    const ul_outcome_model *model = of->model;
    const ul_sample *sample = &model->dataset->sample;
    const int p = (int)model->glm.columns, rows = (int)block.rows;
    double *x = block.work, slopes[UL_PARTS][UL_PASS_ROWS], effect[UL_PASS_ROWS];
    ul_fill_before_treatment(model, block, x);
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows, (int)model->treated, 1.0,
                x + model->first_treated * UL_PASS_ROWS, UL_PASS_ROWS,
                model->fit.coefficients + model->first_treated, 1, 0.0, effect, 1);
    for (size_t i = 0, row = block.first; i < block.rows; i++, row++) {
        const size_t own = sample->z[row] > 0.0;
        const double share = self->treated_share[row];
        mean means[2][2] = {{{0.0, 0.0}}};
        for (size_t arm = 0; arm < 2; arm++)
            means[own][arm] =
                sample->separated_y && sample->separated_y[row] != 0.0
                    ? (mean){of->is_reported * sample->y[row], 0.0}
                    : mean_under(self, of,
                                 model->fit.index[row] + ((double)arm - (double)own) * effect[i],
                                 arm, arm ? 1.0 - share : share);
        for (size_t part = 0; part < UL_PARTS; part++) {
            double *term = &self->terms[part * self->rows + row];
            *term = (self->current ? *term : 0.0) +
                    sample->weight[row] * means[part / 2][part % 2].value;
            slopes[part][i] = sample->weight[row] * means[part / 2][part % 2].slope;
            if (of->slopes)
                of->slopes[row * UL_PARTS + part] = slopes[part][i];
        }
    }
    add_totals(self, block);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, p, UL_PARTS, rows, 1.0, x, UL_PASS_ROWS,
                *slopes, UL_PASS_ROWS, 1.0, block.sums + UL_TOTALS, p);
}

/* Each effect's gradient by the levels' coefficients. */
static void add_level_gradients(const unlurk_context *ctx, const averaging *self,
                                const regression *of) {
    const ul_glm *glm = &of->model->glm;
    for (size_t effect = 0; effect < UL_AVERAGES; effect++) {
        double *gradient = of->adjoints + effect * ul_glm_size(glm) + glm->columns;
        const double *loads = self->loads[effect];
        for (size_t row = 0; row < self->rows; row++) {
            const double *slopes = of->slopes + row * UL_PARTS;
            gradient[glm->levels.of_row[row]] += loads[0] * slopes[0] + loads[1] * slopes[1] +
                                                 loads[2] * slopes[2] + loads[3] * slopes[3];
        }
        for (size_t level = 0; level < glm->levels.count; level++)
            gradient[level] *= glm->levels.scale[level];
        ul_sum_shards(ctx, gradient, glm->levels.count);
    }
}

static void set_adjoints(const unlurk_context *ctx, const averaging *self, const regression *of,
                         double *model_variances) {
    const ul_outcome_model *model = of->model;
    const size_t p = model->glm.columns;
    if (of->slopes)
        add_level_gradients(ctx, self, of);
    for (size_t part = 0; part < UL_PARTS; part++)
        for (size_t j = 0; j < model->treated; j++)
            of->gradients[part * p + model->first_treated + j] *=
                ul_treatment_factor(model, j, (double)(part % 2));
    for (size_t effect = 0; effect < UL_AVERAGES; effect++) {
        double *adjoint = of->adjoints + effect * ul_glm_size(&model->glm);
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)p, UL_PARTS, 1.0, of->gradients, (int)p,
                    self->loads[effect], 1, 0.0, adjoint, 1);
        ul_whiten(&model->fit.information, adjoint);
        model_variances[effect] += pow(cblas_dnrm2((int)ul_glm_size(&model->glm), adjoint, 1), 2) *
                                   ul_rows_a_person(self->dataset);
        ul_unwhiten(&model->fit.information, adjoint);
    }
}

static void set_influence(const void *task, ul_rows block) {
    const averaging *self = task;
    const ul_sample *sample = &self->dataset->sample;
    double own[UL_TOTALS][UL_PASS_ROWS], through[UL_AVERAGES][UL_PASS_ROWS],
        *out = self->terms + block.first;
    for (size_t part = 0; part < UL_PARTS; part++)
        memcpy(own[part], out + part * self->rows, block.rows * sizeof *out);
    for (size_t i = 0; i < block.rows; i++) {
        own[UL_PARTS + 1][i] = sample->weight[block.first + i] * sample->z[block.first + i];
        own[UL_PARTS][i] = sample->weight[block.first + i] - own[UL_PARTS + 1][i];
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows, UL_AVERAGES, UL_TOTALS,
                1.0, *own, UL_PASS_ROWS, *self->loads, UL_TOTALS, 0.0, out, (int)self->rows);
    for (const regression *of = self->regressions; of < self->regressions + self->count; of++) {
        of->model->glm.fill(of->model, block, block.work);
        ul_glm_influence(&of->model->glm, &of->model->fit, block, block.work, of->adjoints,
                         UL_AVERAGES, *through, UL_PASS_ROWS);
        for (size_t effect = 0; effect < UL_AVERAGES; effect++)
            for (size_t i = 0; i < block.rows; i++)
                out[effect * self->rows + i] += through[effect][i];
    }
}

/* The totals after the last regression are those of both. */
static unlurk_status add_regression(unlurk_context *ctx, ul_arena *arena, averaging *self,
                                    regression of, double **totals) {
    const ul_glm *glm = &of.model->glm;
    const size_t sums = UL_TOTALS + UL_PARTS * glm->columns;
    UL_NEW(ctx, arena, *totals, sums);
    UL_NEW(ctx, arena, of.adjoints, UL_AVERAGES * ul_glm_size(glm));
    if (glm->levels.count > 0)
        UL_NEW(ctx, arena, of.slopes, UL_PARTS * self->rows);
    of.gradients = *totals + UL_TOTALS;
    self->current = self->count++;
    self->regressions[self->current] = of;
    UL_TRY(ul_run_pass(
        ctx, (ul_pass){self->rows, sums, glm->columns * UL_PASS_ROWS, add_fitted, self}, *totals));
    ul_sum_shards(ctx, *totals, sums);
    return UNLURK_OK;
}

unlurk_status ul_averages_at(unlurk_context *ctx, const ul_averaged *of, double t,
                             double effects[UL_AVERAGES], double *influence,
                             double *model_variances) {
    const ul_dataset *dataset = of->dataset;
    const double scale = dataset->outcome.scale, shift = t / scale;
    averaging self = {.dataset = dataset,
                      .treated_share = of->treated_share,
                      .family = ul_in_odds(dataset->sample.outcome),
                      .shifts = {shift, -shift},
                      .tilts = {exp(shift), exp(-shift)},
                      .terms = influence,
                      .rows = dataset->sample.rows};
    UL_SCRATCH(scratch);
    double predicted[UL_TOTALS] = {0.0}, *totals = predicted;
    if (of->reported != of->full)
        UL_TRY(add_regression(ctx, &scratch, &self,
                              (regression){.model = of->reported, .is_reported = true}, &totals));
    if (of->full) {
        UL_TRY(add_regression(ctx, &scratch, &self,
                              (regression){.model = of->full,
                                           .is_reported = of->reported == of->full,
                                           .is_full = true},
                              &totals));
    } else {
        UL_TRY(ul_run_pass(ctx, (ul_pass){self.rows, UL_TOTALS, 0, add_predicted, &self}, totals));
        ul_sum_shards(ctx, totals, UL_TOTALS);
    }
    for (size_t effect = 0; effect < UL_AVERAGES; effect++) {
        const bool in_logs = ul_scale_of(effect) == UL_LOG_RATIO;
        const double factor = in_logs ? 1.0 : scale;
        effects[effect] = ul_contrast_of(
            (ul_contrast){ul_estimand_of(effect), {-factor, factor}, in_logs, of->is_clamped},
            totals, self.loads[effect]);
    }
    if (!model_variances)
        return UNLURK_OK;
    size_t widest = 0;
    memset(model_variances, 0, UL_AVERAGES * sizeof *model_variances);
    for (const regression *one = self.regressions; one < self.regressions + self.count; one++) {
        set_adjoints(ctx, &self, one, model_variances);
        widest = ul_larger(widest, one->model->glm.columns);
    }
    return ul_run_pass(ctx, (ul_pass){self.rows, 0, widest * UL_PASS_ROWS, set_influence, &self},
                       NULL);
}

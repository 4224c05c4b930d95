#include "host/methods/bound/averages.h"

#include "host/ranks/ranks.h"

#include <cblas.h>

/* The four sums of which every mean is made: part 2 group + arm is that of the outcome under `arm`,
 * over the rows whose own treatment is `group`. After them come the groups' weights. */
enum { PARTS = 4, TOTALS = PARTS + 2 };

typedef struct {
    const ul_dataset *dataset;
    const ul_outcome_model *model;
    ul_family family;
    double shifts[2], tilts[2]; /* by unseen arm: what is added to its index, and the exponential */
    double *terms;              /* each row's weighted term of each part, and later its influence */
    size_t rows;

    /* An effect's influence is loads . (its row's terms and weights), and then that through the
     * coefficients. */
    double loads[UL_EFFECTS][TOTALS];
    double *adjoints;
    double *slopes; /* with levels: for each row, its parts' */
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
        for (size_t part = 0; part < PARTS; part++)
            block.sums[part] += self->terms[part * self->rows + i];
        block.sums[PARTS] += sample->weight[i] * (1.0 - sample->z[i]);
        block.sums[PARTS + 1] += sample->weight[i] * sample->z[i];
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
        for (size_t part = 0; part < PARTS; part++)
            self->terms[part * self->rows + i] = sample->weight[i] * terms[part / 2][part % 2];
    }
    add_totals(self, block);
}

/* Also sums each part's gradient, but for the treatment's own factor in its last entries. */
static void add_fitted(const void *task, ul_rows block) {
    const averaging *self = task;
    const ul_outcome_model *model = self->model;
    const ul_sample *sample = &self->dataset->sample;
    const int p = (int)model->glm.columns, rows = (int)block.rows;
    double *x = block.work, slopes[PARTS][UL_PASS_ROWS], effect[UL_PASS_ROWS];
    ul_fill_before_treatment(model, block, x);
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows, (int)model->treated, 1.0,
                x + model->first_treated * UL_PASS_ROWS, UL_PASS_ROWS,
                model->fit.coefficients + model->first_treated, 1, 0.0, effect, 1);
    for (size_t i = 0, row = block.first; i < block.rows; i++, row++) {
        const size_t own = sample->z[row] > 0.0, other = 1 - own;
        const double index = model->fit.index[row];
        mean means[2][2] = {{{0.0, 0.0}}};
        if (sample->separated_y && sample->separated_y[row] != 0.0) {
            means[own][own] = means[own][other] = (mean){sample->y[row], 0.0};
        } else {
            means[own][own] = mean_at_index(self->family, index);
            means[own][other] = unseen_mean(self, index + (own ? -effect[i] : effect[i]), other);
        }
        for (size_t part = 0; part < PARTS; part++) {
            self->terms[part * self->rows + row] =
                sample->weight[row] * means[part / 2][part % 2].value;
            slopes[part][i] = sample->weight[row] * means[part / 2][part % 2].slope;
            if (self->slopes)
                self->slopes[row * PARTS + part] = slopes[part][i];
        }
    }
    add_totals(self, block);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, p, PARTS, rows, 1.0, x, UL_PASS_ROWS,
                *slopes, UL_PASS_ROWS, 1.0, block.sums + TOTALS, p);
}

/* Sets an effect's loads, and returns it. */
static double contrast(const averaging *self, const double *totals, size_t effect, double *loads) {
    const size_t estimand = effect / UL_SCALES;
    const bool is_ratio = effect % UL_SCALES == UL_LOG_RATIO;
    const double in_group[2] = {estimand != UL_ATT, estimand != UL_ATC},
                 weight = in_group[0] * totals[PARTS] + in_group[1] * totals[PARTS + 1];
    double value = 0.0;
    memset(loads, 0, TOTALS * sizeof *loads);
    for (size_t arm = 0; arm < 2; arm++) {
        const double average = ((in_group[0] ? totals[arm] : 0.0) +
                                (in_group[1] ? totals[2 + arm] : 0.0)) /
                               weight,
                     sign = arm ? 1.0 : -1.0;
        const double slope = sign * (is_ratio ? 1.0 / average : self->dataset->outcome.scale);
        value += is_ratio ? sign * log(average) : slope * average;
        for (size_t group = 0; group < 2; group++) {
            loads[2 * group + arm] = in_group[group] * slope / weight;
            loads[PARTS + group] -= in_group[group] * slope * average / weight;
        }
    }
    return value;
}

/* Each effect's gradient by the levels' coefficients. */
static void add_level_gradients(const unlurk_context *ctx, const averaging *self) {
    const ul_glm *glm = &self->model->glm;
    for (size_t effect = 0; effect < UL_EFFECTS; effect++) {
        double *gradient = self->adjoints + effect * ul_glm_size(glm) + glm->columns;
        const double *loads = self->loads[effect];
        for (size_t row = 0; row < self->rows; row++) {
            const double *slopes = self->slopes + row * PARTS;
            gradient[glm->levels.of_row[row]] += loads[0] * slopes[0] + loads[1] * slopes[1] +
                                                 loads[2] * slopes[2] + loads[3] * slopes[3];
        }
        for (size_t level = 0; level < glm->levels.count; level++)
            gradient[level] *= glm->levels.scale[level];
        ul_sum_shards(ctx, gradient, glm->levels.count);
    }
}

static void set_adjoints(const unlurk_context *ctx, averaging *self, double *gradients,
                         double *model_variances) {
    const ul_outcome_model *model = self->model;
    const size_t p = model->glm.columns;
    if (self->slopes)
        add_level_gradients(ctx, self);
    for (size_t part = 0; part < PARTS; part++)
        for (size_t j = 0; j < model->treated; j++)
            gradients[part * p + model->first_treated + j] *=
                ul_treatment_factor(model, j, (double)(part % 2));
    for (size_t effect = 0; effect < UL_EFFECTS; effect++) {
        double *adjoint = self->adjoints + effect * ul_glm_size(&model->glm);
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)p, PARTS, 1.0, gradients, (int)p,
                    self->loads[effect], 1, 0.0, adjoint, 1);
        ul_whiten(&model->fit.information, adjoint);
        model_variances[effect] = pow(cblas_dnrm2((int)ul_glm_size(&model->glm), adjoint, 1), 2) *
                                  ul_rows_a_person(self->dataset);
        ul_unwhiten(&model->fit.information, adjoint);
    }
}

static void set_influence(const void *task, ul_rows block) {
    const averaging *self = task;
    const ul_outcome_model *model = self->model;
    const ul_sample *sample = &self->dataset->sample;
    double own[TOTALS][UL_PASS_ROWS], *out = self->terms + block.first;
    for (size_t part = 0; part < PARTS; part++)
        memcpy(own[part], out + part * self->rows, block.rows * sizeof *out);
    for (size_t i = 0; i < block.rows; i++) {
        own[PARTS + 1][i] = sample->weight[block.first + i] * sample->z[block.first + i];
        own[PARTS][i] = sample->weight[block.first + i] - own[PARTS + 1][i];
    }
    if (model) {
        model->glm.fill(model, block, block.work);
        ul_glm_influence(&model->glm, &model->fit, block, block.work, self->adjoints, UL_EFFECTS,
                         out, self->rows);
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)block.rows, UL_EFFECTS, TOTALS, 1.0,
                *own, UL_PASS_ROWS, *self->loads, TOTALS, model ? 1.0 : 0.0, out, (int)self->rows);
}

unlurk_status ul_averages_at(unlurk_context *ctx, const ul_dataset *dataset,
                             const ul_outcome_model *model, double t, double effects[UL_EFFECTS],
                             double *influence, double *model_variances) {
    const ul_sample *sample = &dataset->sample;
    const size_t p = model ? model->glm.columns : 0, sums = TOTALS + PARTS * p;
    const double shift = t / dataset->outcome.scale;
    averaging self = {.dataset = dataset,
                      .model = model,
                      .family = ul_in_odds(sample->outcome),
                      .shifts = {shift, -shift},
                      .tilts = {exp(shift), exp(-shift)},
                      .terms = influence,
                      .rows = sample->rows};
    UL_SCRATCH(scratch);
    UL_TEMPORARY(ctx, totals, sums, double);
    UL_NEW(ctx, &scratch, self.adjoints, model ? UL_EFFECTS * ul_glm_size(&model->glm) : 0);
    if (model && model->glm.levels.count > 0)
        UL_NEW(ctx, &scratch, self.slopes, PARTS * self.rows);
    UL_TRY(ul_run_pass(
        ctx,
        (ul_pass){self.rows, sums, p * UL_PASS_ROWS, model ? add_fitted : add_predicted, &self},
        totals));
    ul_sum_shards(ctx, totals, sums);
    for (size_t effect = 0; effect < UL_EFFECTS; effect++)
        effects[effect] = contrast(&self, totals, effect, self.loads[effect]);
    if (!model_variances)
        return UNLURK_OK;
    if (model)
        set_adjoints(ctx, &self, totals + TOTALS, model_variances);
    return ul_run_pass(ctx, (ul_pass){self.rows, 0, p * UL_PASS_ROWS, set_influence, &self}, NULL);
}

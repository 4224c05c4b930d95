/* The weights and instruments that make dr and tr locally efficient. */
#include "host/core/generator.h"
#include "host/methods/tsiv/stages.h"

/* A normal instrument is averaged over -6, -5.5, ..., 6 standard deviations. */
enum { NORMAL_NODES = 25 };
static const double NODE_SPACING = 0.5;

typedef struct {
    const ul_tsiv_equations *equations;
    const double *effect;      /* b, by row */
    double outcome, treatment; /* vy and va */
} variances;

/* W, which is 1 / Var(H given V). */
static double precision_at(const variances *of, size_t row, double pi, double h) {
    const double treatment = of->equations->h->logistic ? h * (1.0 - h) : of->treatment,
                 b = of->effect[row];
    return pi * (1.0 - pi) / (of->outcome * (1.0 - pi) + b * b * treatment * pi);
}

/* Sums over the values of Z, for one row. h is measured from the row's own. */
typedef struct {
    double weight, h;
    double score[2], h_score[2]; /* by the index of e, and by Z's variance */
} node_sums;

typedef struct {
    double z, weight, score[2];
} node;

static node node_at(const ul_tsiv_equations *equations, size_t number, size_t row) {
    const double e = equations->e->fitted[row];
    if (equations->e->logistic)
        return (node){(double)number, number ? e : 1.0 - e, {(double)number - e, 0.0}};
    const double t = NODE_SPACING * ((double)number - 0.5 * (NORMAL_NODES - 1)),
                 sd = sqrt(equations->variance);
    return (node){
        e + t * sd, exp(-0.5 * t * t), {t / sd, (t * t - 1.0) / (2.0 * equations->variance)}};
}

/* A model's fitted values with the instrument set to `z`. */
static unlurk_status predict_at(unlurk_context *ctx, const ul_tsiv_study *study,
                                const ul_tsiv_model *model, const double *z, ul_matrix room,
                                double *fitted) {
    room.columns = model->x.columns;
    ul_design_under(ctx, &model->list->expansion, &model->list->design,
                    (ul_substitution){study->instrument, z}, &room);
    ul_predict(ctx, &room, model->coefficients.baseline, 1, fitted);
    for (size_t i = 0; model->logistic && i < study->rows; i++)
        fitted[i] = ul_expit(fitted[i]);
    return ul_poll(ctx);
}

static unlurk_status sum_over_nodes(unlurk_context *ctx, const variances *of, node_sums *sums) {
    const ul_tsiv_equations *equations = of->equations;
    const ul_tsiv_study *study = equations->study;
    UL_SCRATCH(scratch);
    ul_matrix room;
    UL_TRY(ul_new_matrix(ctx, &scratch, study->rows,
                         ul_larger(equations->h->x.columns, equations->pi->x.columns), &room));
    UL_TEMPORARY(ctx, z, study->rows, double);
    UL_TEMPORARY(ctx, h, study->rows, double);
    UL_TEMPORARY(ctx, pi, study->rows, double);
    for (size_t number = 0; number < (equations->e->logistic ? 2 : NORMAL_NODES); number++) {
        for (size_t i = 0; i < study->rows; i++)
            z[i] = study->z_scale * node_at(equations, number, i).z;
        UL_TRY(predict_at(ctx, study, equations->h, z, room, h));
        UL_TRY(predict_at(ctx, study, equations->pi, z, room, pi));
        for (size_t i = 0; i < study->rows; i++) {
            const node at = node_at(equations, number, i);
            const double weight = at.weight * precision_at(of, i, pi[i], h[i]),
                         shift = h[i] - equations->h->fitted[i];
            sums[i].weight += weight;
            sums[i].h += weight * shift;
            for (size_t k = 0; k < 2; k++) {
                sums[i].score[k] += weight * at.score[k];
                sums[i].h_score[k] += weight * shift * at.score[k];
            }
        }
    }
    return UNLURK_OK;
}

/* g = h - mu */
static unlurk_status centre_instrument(unlurk_context *ctx, ul_arena *arena, const variances *of,
                                       ul_tsiv_equations *equations) {
    const size_t rows = equations->study->rows;
    UL_TEMPORARY(ctx, sums, rows, node_sums);
    if (!equations->e->logistic)
        UL_NEW(ctx, arena, equations->g_by_variance, rows);
    UL_TRY(sum_over_nodes(ctx, of, sums));
    double *const slopes[] = {equations->g_by_index, equations->g_by_variance};
    for (size_t i = 0; i < rows; i++) {
        const double shift = sums[i].h / sums[i].weight;
        equations->g[i] = -shift;
        for (size_t k = 0; k < 2 && slopes[k]; k++)
            slopes[k][i] = (sums[i].h_score[k] - shift * sums[i].score[k]) / sums[i].weight;
    }
    return UNLURK_OK;
}

/* Over the rows from `first` to `end`, of y - x. */
static double mean_square(const double *weight, size_t first, size_t end, const double *y,
                          const double *x) {
    double sum = 0.0;
    for (size_t i = first; i < end; i++)
        sum += ul_weight_at(weight, i) * (y[i] - x[i]) * (y[i] - x[i]);
    return sum / (double)(end - first);
}

unlurk_status ul_tsiv_make_efficient(const ul_tsiv_sample *sample, ul_arena *arena,
                                     ul_tsiv_equations *equations) {
    const ul_tsiv_study *study = sample->study;
    const double *h = equations->h->fitted, *tau = equations->solution.added;
    const ul_matrix *m = ul_tsiv_design(study, UL_TSIV_MODIFIERS);
    double total = 0.0;
    UL_TEMPORARY(sample->ctx, effect, study->rows, double);
    UL_TEMPORARY(sample->ctx, mean_y, study->rows, double);
    ul_predict(sample->ctx, m, tau, 1, effect);
    ul_predict(sample->ctx, ul_tsiv_design(study, UL_TSIV_OUTCOME), tau + m->columns, 1, mean_y);
    for (size_t i = 0; i < study->primary; i++)
        mean_y[i] += effect[i] * h[i];
    const variances of = {equations, effect,
                          mean_square(sample->weight, 0, study->primary, study->y, mean_y),
                          mean_square(sample->weight, study->primary, study->rows, study->a, h)};
    for (size_t i = 0; i < study->rows; i++) {
        total += equations->w[i] = precision_at(&of, i, equations->pi->fitted[i], h[i]);
        equations->g[i] = h[i];
    }
    for (size_t i = 0; i < study->rows; i++) /* The regression wants columns of unit size. */
        equations->w[i] *= (double)study->rows / total;
    if (!equations->e)
        return UNLURK_OK;
    equations->variance =
        mean_square(sample->weight, 0, study->rows, study->z, equations->e->fitted);
    return centre_instrument(sample->ctx, arena, &of, equations);
}

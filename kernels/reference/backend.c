/* The reference back end: slow, plain, and sharing no mathematics with the others. */
#include "kernels/backend.h"
#include "kernels/random.h"
#include "kernels/reference/dense_row.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_AT_ONCE = 64 };

typedef struct {
    ul_backend_config config;
    ul_dense_work **work; /* by thread */
    uint32_t *picks;
    ul_dense_score scores[ROWS_AT_ONCE];
    /* For each coefficient of theta: the row parameter that it belongs to, and its multiplier. */
    int *parameter;
    double *regressor;
} reference;

static void close_reference(void *state) {
    reference *self = state;
    if (!self)
        return;
    for (int thread = 0; self->work && thread < self->config.threads; thread++)
        ul_dense_work_free(self->work[thread]);
    free(self->work);
    free(self->picks);
    free(self->parameter);
    free(self->regressor);
    free(self);
}

static unlurk_status open_reference(const ul_backend_config *config, void **state) {
    reference *self = *state = calloc(1, sizeof *self);
    if (!self)
        return UNLURK_ERR_MEMORY;
    self->config = *config;
    self->work = calloc((size_t)config->threads, sizeof(ul_dense_work *));
    self->parameter = calloc(ul_largest_theta(config), sizeof *self->parameter);
    self->regressor = calloc(ul_largest_theta(config), sizeof *self->regressor);
    if (!self->work || !self->parameter || !self->regressor)
        return UNLURK_ERR_MEMORY;
    for (int thread = 0; thread < config->threads; thread++) {
        self->work[thread] = ul_dense_work_create(config->max_points);
        if (!self->work[thread])
            return UNLURK_ERR_MEMORY;
    }
    return UNLURK_OK;
}

/* A row, ready to be added to whatever is being summed. */
typedef struct {
    const ul_dense_score *score;
    const int *parameter;
    const double *regressor;
    size_t size, unit;
    double weight;
} scored_row;

static scored_row describe_row(reference *self, const ul_problem *problem, size_t row) {
    const ul_sample *sample = &self->config.samples[problem->sample];
    scored_row scored = {.score = &self->scores[row % ROWS_AT_ONCE],
                         .parameter = self->parameter,
                         .regressor = self->regressor,
                         .unit = sample->unit ? sample->unit[row] : row,
                         .weight = sample->weight[row]};
    if (problem->resample)
        scored.weight *=
            self->picks[(problem->resample - 1) * ul_most_units(&self->config) + scored.unit];
    for (int a = 0; a < ul_row_parameters(sample); a++) {
        for (size_t j = 0; j < (ul_is_index(a) ? sample->columns : 1); j++) {
            self->parameter[scored.size] = a;
            self->regressor[scored.size++] =
                ul_is_index(a) ? sample->x[j * sample->stride + row] : 1.0;
        }
    }
    return scored;
}

/* Threads score the rows, and `add` takes them in order. */
static unlurk_status for_each_row(reference *self, const ul_problem *problem,
                                  void (*add)(const scored_row *, void *), void *total) {
    const ul_sample *sample = &self->config.samples[problem->sample];
    for (size_t first = 0; first < sample->rows; first += ROWS_AT_ONCE) {
        if (self->config.cancelled && self->config.cancelled(self->config.caller))
            return UNLURK_ERR_CANCELLED;
        const size_t end = ul_smaller(first + ROWS_AT_ONCE, sample->rows);
#pragma omp parallel for schedule(dynamic) num_threads(self->config.threads)
        for (size_t row = first; row < end; row++)
            self->scores[row - first] =
                ul_dense_row(sample, problem, row, self->work[omp_get_thread_num()]);
        for (size_t row = first; row < end; row++) {
            const scored_row scored = describe_row(self, problem, row);
            add(&scored, total);
        }
    }
    return UNLURK_OK;
}

static void add_to_sums(const scored_row *row, void *total) {
    ul_sums *sums = total;
    const dual *t = row->score->t;
    sums->log_likelihood += row->weight * row->score->log_likelihood;
    for (size_t i = 0; sums->score && i < row->size; i++)
        sums->score[i] += row->weight * row->regressor[i] * t[row->parameter[i]].value;
    for (size_t j = 0; sums->jacobian && j < row->size; j++)
        for (size_t i = 0; i < row->size; i++)
            sums->jacobian[j * row->size + i] += row->weight * row->regressor[i] *
                                                 row->regressor[j] *
                                                 t[row->parameter[i]].slope[row->parameter[j]];
}

static unlurk_status reference_sums(void *state, const ul_problem *problems, size_t count,
                                    ul_want want, ul_sums *sums) {
    reference *self = state;
    unlurk_status status = UNLURK_OK;
    for (size_t i = 0; i < count && status == UNLURK_OK; i++) {
        const size_t size = ul_theta_size(&self->config.samples[problems[i].sample]);
        ul_sums wanted = {0};
        if (want != UL_WANT_LIKELIHOOD)
            wanted.score = memset(sums[i].score, 0, size * sizeof(double));
        if (want == UL_WANT_JACOBIAN)
            wanted.jacobian = memset(sums[i].jacobian, 0, size * size * sizeof(double));
        status = for_each_row(self, &problems[i], add_to_sums, &wanted);
        sums[i].log_likelihood = wanted.log_likelihood;
    }
    return status;
}

typedef struct {
    const double *direction;
    double *by_unit;
} projection;

static void add_to_influence(const scored_row *row, void *total) {
    const projection *onto = total;
    for (size_t i = 0; i < row->size; i++)
        onto->by_unit[row->unit] += onto->direction[i] * row->weight * row->regressor[i] *
                                    row->score->t[row->parameter[i]].value;
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0.0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static unlurk_status reference_influence(void *state, const ul_problem *problems, size_t count,
                                         const double *const *directions, bool crossed,
                                         double *products) {
    reference *self = state;
    const size_t units = ul_most_units(&self->config);
    double *phi = calloc(count * units, sizeof *phi);
    unlurk_status status = phi ? UNLURK_OK : UNLURK_ERR_MEMORY;
    for (size_t i = 0; i < count && status == UNLURK_OK; i++) {
        double *own = phi + i * units;
        status =
            for_each_row(self, &problems[i], add_to_influence, &(projection){directions[i], own});
        if (!crossed)
            products[i] = dot(own, own, units);
        for (size_t j = 0; crossed && j <= i; j++)
            products[i * count + j] = products[j * count + i] = dot(own, phi + j * units, units);
    }
    free(phi);
    return status;
}

static unlurk_status reference_resample(void *state, uint64_t seed, const ul_replicate *replicates,
                                        size_t count) {
    reference *self = state;
    const size_t units = ul_most_units(&self->config);
    free(self->picks);
    self->picks = calloc(count * units, sizeof *self->picks);
    for (size_t slot = 0; self->picks && slot < count; slot++)
        ul_count_picks(
            seed, replicates[slot].number, self->config.samples[replicates[slot].sample].units,
            self->config.samples[replicates[slot].sample].strata, self->picks + slot * units);
    return self->picks ? UNLURK_OK : UNLURK_ERR_MEMORY;
}

static unlurk_status reference_first_order(void *state, const ul_first_order *job, double *moves) {
    reference *self = state;
    const size_t units = ul_most_units(&self->config);
    double *phi = malloc(units * sizeof *phi);
    unlurk_status status =
        phi ? reference_resample(state, job->seed, job->replicates, job->replicate_count)
            : UNLURK_ERR_MEMORY;
    for (size_t i = 0; i < job->count && status == UNLURK_OK; i++) {
        memset(phi, 0, units * sizeof *phi);
        status = for_each_row(self, &job->problems[i], add_to_influence,
                              &(projection){job->directions[i], phi});
        for (size_t r = 0; r < job->replicate_count; r++) {
            moves[r * job->count + i] = 0.0;
            for (size_t unit = 0; unit < units; unit++)
                moves[r * job->count + i] += (self->picks[r * units + unit] - 1.0) * phi[unit];
        }
    }
    free(phi);
    return status;
}

static unlurk_status reference_draw_maxima(void *state, uint64_t seed, const ul_normal_law *law,
                                           size_t draws, double *maxima) {
    (void)state;
    double *vector = malloc(law->points * sizeof *vector);
    if (!vector)
        return UNLURK_ERR_MEMORY;
    for (size_t draw = 0; draw < draws; draw++) {
        memset(vector, 0, law->points * sizeof *vector);
        for (size_t j = 0; j < law->rank; j++) {
            const ul_pair pair = ul_normal_pair(seed, UL_STREAM_BAND, j / 2, draw);
            for (size_t i = 0; i < law->points; i++)
                vector[i] += law->factor[j * law->points + i] * (j % 2 ? pair.second : pair.first);
        }
        maxima[draw] = 0.0;
        for (size_t i = 0; i < law->points; i++)
            maxima[draw] = fmax(maxima[draw], fabs(vector[i]));
    }
    free(vector);
    return UNLURK_OK;
}

const ul_backend ul_reference_backend = {
    .name = "reference",
    .open = open_reference,
    .close = close_reference,
    .sums = reference_sums,
    .influence = reference_influence,
    .first_order = reference_first_order,
    .resample = reference_resample,
    .draw_maxima = reference_draw_maxima,
};

/* Runs a command on the back end that it names, and prints the time of each kind of pass over all
 * the rows, and on a GPU of each kernel in it. The operations are counted from the GPU's source,
 * but for exponentials and the panels' solves. A sketch's passes are the CPU's, and are left out.
 */
#include "host/cli/arguments.h"
#include "host/core/options.h"
#include "host/solve/backends.h"
#include "kernels/cell.h"

#include <omp.h>
#include <stdlib.h>

enum { JACOBIANS, SCORES, SHARED_SCORES, LIKELIHOODS, INFLUENCE, FIRST_ORDER, PICKS, BAND, KINDS };
static const char *const NAMES[KINDS] = {"Jacobians",   "scores",         "scores at one theta",
                                         "likelihoods", "influence",      "first order",
                                         "picks",       "draws of a band"};
enum { MOST_CALLS = 32 };

typedef struct {
    double seconds, on_rows, in_products; /* The last two are operations. */
    struct {
        const char *name;
        double seconds;
    } calls[MOST_CALLS];
} account;

static account accounts[KINDS], *current;
static double began, last_call;
static const ul_backend *device;

static void charge_call(const char *name) {
    const double now = omp_get_wtime();
    for (size_t k = 0; current && k < MOST_CALLS; k++) {
        if (current->calls[k].name && strcmp(current->calls[k].name, name) != 0)
            continue;
        current->calls[k].name = name;
        current->calls[k].seconds += now - last_call;
        break;
    }
    last_call = now;
}

/* Engines nest, so each has its own. */
typedef struct {
    const ul_backend *backend;
    void *state;
    const ul_sample *samples;
    bool is_counted;
} engine;

static void begin(const engine *self, int kind) {
    current = self->is_counted ? &accounts[kind] : NULL;
    began = last_call = omp_get_wtime();
}

static unlurk_status end(unlurk_status status) {
    if (current)
        current->seconds += omp_get_wtime() - began;
    current = NULL;
    return status;
}

/* With p covariates, m support points and d row parameters. */
static void count_rows(const engine *self, const ul_problem *problems, size_t count, bool slopes) {
    for (const ul_problem *problem = problems; current && problem < problems + count; problem++) {
        const ul_sample *sample = &self->samples[problem->sample];
        const ul_shape shape = ul_shape_of(sample->outcome, sample->treatment, slopes);
        const ul_row_model model = {.outcome = sample->outcome,
                                    .treatment = sample->treatment,
                                    .c = problem->c,
                                    .coarse = problem->tolerance == UL_COARSE_TOLERANCE};
        const double n = (double)sample->rows, p = (double)sample->columns,
                     m = (double)problem->law->points, d = ul_parameters(shape);
        if (ul_are_binary(sample->outcome, sample->treatment)) {
            current->on_rows +=
                n * (8 * p + (slopes ? 120 * m + 900 + 6 * (p + 1) * (p + 6) : 40 * m));
            continue;
        }
        const double series = isinf(problem->law->alpha) ? 0.0
                                                         : 2.0 * ul_panel_terms(&model) *
                                                               ul_correction_size(shape, (int)m);
        current->on_rows += n * (series + 8 * p + 6 * m * d * (slopes ? d : 1.0));
        current->in_products += slopes ? 2 * n * (p + 1) * (4 * p + d * (d + 1)) : 0.0;
    }
}

static void count_product(const engine *self, size_t sample, size_t columns, size_t replicates) {
    if (current)
        current->in_products += 2.0 * (double)(self->samples[sample].rows * columns * replicates);
}

static unlurk_status open_engine(const ul_backend_config *config, void **state) {
    static const ul_cuda_tuning TIMED = {.on_call = charge_call};
    static size_t opened;
    engine *self = *state = calloc(1, sizeof *self);
    if (!self)
        return UNLURK_ERR_MEMORY;
    const bool is_first = opened++ == 0;
    *self = (engine){is_first ? device : &ul_cpu_backend, NULL, config->samples, is_first};
    ul_backend_config own = *config;
    own.tuning = self->backend == &ul_cpu_backend ? NULL : &TIMED;
    return self->backend->open(&own, &self->state);
}

static void close_engine(void *state) {
    const engine *self = state;
    self->backend->close(self->state);
    free(state);
}

static unlurk_status sums(void *state, const ul_problem *problems, size_t count, ul_want want,
                          ul_sums *found) {
    const engine *self = state;
    const bool shares = want == UL_WANT_SCORE && ul_share_theta(problems, count);
    begin(self, want == UL_WANT_JACOBIAN     ? JACOBIANS
                : want == UL_WANT_LIKELIHOOD ? LIKELIHOODS
                : shares                     ? SHARED_SCORES
                                             : SCORES);
    count_rows(self, problems,
               want == UL_WANT_LIKELIHOOD ? 0
               : shares                   ? 1
                                          : count,
               want == UL_WANT_JACOBIAN);
    count_product(self, problems->sample, ul_theta_size(&self->samples[problems->sample]),
                  shares ? count : 0);
    return end(self->backend->sums(self->state, problems, count, want, found));
}

static unlurk_status influence(void *state, const ul_problem *problems, size_t count,
                               const double *const *directions, bool crossed, double *products) {
    const engine *self = state;
    begin(self, INFLUENCE);
    count_rows(self, problems, count, false);
    count_product(self, problems->sample, count, crossed ? count / 2 : 0);
    return end(
        self->backend->influence(self->state, problems, count, directions, crossed, products));
}

static unlurk_status first_order(void *state, const ul_first_order *job, double *moves) {
    const engine *self = state;
    begin(self, FIRST_ORDER);
    count_rows(self, job->problems, job->count, false);
    count_product(self, job->problems->sample, job->count, job->replicate_count);
    return end(self->backend->first_order(self->state, job, moves));
}

static unlurk_status resample(void *state, uint64_t seed, const ul_replicate *replicates,
                              size_t count) {
    const engine *self = state;
    begin(self, PICKS);
    return end(self->backend->resample(self->state, seed, replicates, count));
}

static unlurk_status draw_maxima(void *state, uint64_t seed, const ul_normal_law *law, size_t draws,
                                 double *maxima) {
    const engine *self = state;
    begin(self, BAND);
    return end(self->backend->draw_maxima(self->state, seed, law, draws, maxima));
}

static void print_row(const char *kind, const char *call, double seconds, double operations,
                      double gflops) {
    printf("| %s | %s | %.4f | ", kind, call, seconds);
    if (operations > 0.0)
        printf("%.3g | %.1f%% |\n", operations, 1e-7 * operations / seconds / gflops);
    else
        puts("| |");
}

static void print_accounts(double gflops) {
    printf(
        "| pass | kernel | seconds | operations | share of %.0f Gflop/s |\n|---|---|---|---|---|\n",
        gflops);
    for (size_t kind = 0; kind < KINDS; kind++) {
        const account *own = &accounts[kind];
        if (own->seconds > 0.0)
            print_row(NAMES[kind], "all", own->seconds, own->on_rows + own->in_products, gflops);
        for (size_t k = 0; k < MOST_CALLS && own->calls[k].name; k++) {
            const char *name = own->calls[k].name;
            const bool scores = strstr(name, "_scores") || strstr(name, "binary_sums"),
                       multiplies = strstr(name, "gemm") || strstr(name, "syrk");
            print_row("", name, own->calls[k].seconds,
                      scores       ? own->on_rows
                      : multiplies ? own->in_products
                                   : 0.0,
                      gflops);
        }
    }
}

int main(int argc, char **argv) {
    const command chosen = find_command(argc > 1 ? argv[1] : "");
    invocation call = {.command = &chosen};
    unlurk_result *result = NULL;
    if (!chosen.name || unlurk_context_create(&call.context) ||
        unlurk_options_create(call.context, &call.options) ||
        unlurk_data_create(call.context, &call.data) || read_arguments(&call, argv + 2)) {
        fputs("usage: bench_operations COMMAND ARGUMENTS, as for unlurk\n", stderr);
        return EXIT_FAILURE;
    }
    ul_device found = {0};
    device = &ul_cpu_backend;
    if (strcmp(ul_option_text(call.options, UL_OPT_BACKEND), "cuda") == 0)
        found = ul_probe_cuda(call.context, -1, &device);
    if (!device) {
        fprintf(stderr, "%s\n", found.detail);
        return EXIT_FAILURE;
    }
    const ul_backend counting = {device->name,       device->batch_problems,
                                 device->batch_rows, open_engine,
                                 close_engine,       sums,
                                 influence,          first_order,
                                 resample,           draw_maxima};
    call.context->forced_backend = &counting;
    if (run_method(&call, &result)) {
        fprintf(stderr, "%s\n", *call.error ? call.error : unlurk_last_error(call.context));
        return EXIT_FAILURE;
    }
    print_accounts(device == &ul_cpu_backend ? ul_cpu_gflops(call.context) : found.gflops);
    return EXIT_SUCCESS;
}

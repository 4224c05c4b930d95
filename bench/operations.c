/* Runs a command on the cpu back end, and prints how many operations its rows' sums take on a GPU,
 * by the counts in docs/cuda.md; a binary score alone counts as a third of the loop. The solver
 * asks any back end for the same passes. Exponentials and the panels' solves are left out. */
#include "host/cli/arguments.h"
#include "host/core/context.h"
#include "kernels/cell.h"

#include <stdlib.h>

static const ul_sample *samples;
static double operations;

static double of_a_row(const ul_sample *sample, const ul_problem *problem, bool slopes) {
    const ul_shape shape = ul_shape_of(sample->outcome, sample->treatment, slopes);
    const ul_row_model model = {.outcome = sample->outcome,
                                .treatment = sample->treatment,
                                .c = problem->c,
                                .coarse = problem->tolerance == UL_COARSE_TOLERANCE};
    const double p = (double)sample->columns, m = (double)problem->law->points,
                 d = ul_parameters(shape);
    if (ul_are_binary(sample->outcome, sample->treatment))
        return slopes ? 120 * m + 8 * p + 900 + 6 * (p + 1) * (p + 6) : 40 * m + 8 * p;
    const double series = isinf(problem->law->alpha)
                              ? 0.0
                              : 2.0 * ul_panel_terms(&model) * ul_correction_size(shape, (int)m);
    return series + 8 * p +
           (slopes ? 6 * m * d * d + 2 * (p + 1) * (4 * p + d * (d + 1)) : 6 * m * d);
}

static void count(const ul_problem *problems, size_t how_many, bool slopes) {
    for (const ul_problem *problem = problems; problem < problems + how_many; problem++)
        operations += (double)samples[problem->sample].rows *
                      of_a_row(&samples[problem->sample], problem, slopes);
}

static unlurk_status open_counting(const ul_backend_config *config, void **state) {
    samples = config->samples;
    return ul_cpu_backend.open(config, state);
}

static unlurk_status count_sums(void *state, const ul_problem *problems, size_t how_many,
                                ul_want want, ul_sums *sums) {
    count(problems, want == UL_WANT_LIKELIHOOD ? 0 : how_many, want == UL_WANT_JACOBIAN);
    return ul_cpu_backend.sums(state, problems, how_many, want, sums);
}

static unlurk_status count_influence(void *state, const ul_problem *problems, size_t how_many,
                                     const double *const *directions, bool crossed,
                                     double *products) {
    count(problems, how_many, false);
    return ul_cpu_backend.influence(state, problems, how_many, directions, crossed, products);
}

int main(int argc, char **argv) {
    const command chosen = find_command(argc > 1 ? argv[1] : "");
    ul_backend counting = ul_cpu_backend;
    counting.open = open_counting;
    counting.sums = count_sums;
    counting.influence = count_influence;
    invocation call = {.command = &chosen};
    unlurk_result *result = NULL;
    if (!chosen.name || unlurk_context_create(&call.context) ||
        unlurk_options_create(call.context, &call.options) ||
        unlurk_data_create(call.context, &call.data)) {
        fputs("usage: bench_operations COMMAND ARGUMENTS, as for unlurk\n", stderr);
        return EXIT_FAILURE;
    }
    call.context->forced_backend = &counting;
    if (read_arguments(&call, argv + 2) || run_method(&call, &result)) {
        fprintf(stderr, "%s\n", *call.error ? call.error : unlurk_last_error(call.context));
        return EXIT_FAILURE;
    }
    printf("%.0f\n", operations);
    return EXIT_SUCCESS;
}

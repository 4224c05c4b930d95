/* A batch of problems on the device, and the kernels and solves that score its rows. */
#include "kernels/cell.h"
#include "kernels/cuda/state.h"

#include <string.h>

bool ul_share_rows(const ul_cuda *cuda, const ul_problem *a, const ul_problem *b) {
    const ul_sample *first = &cuda->config.samples[a->sample],
                    *second = &cuda->config.samples[b->sample];
    return cuda->resident ? first->rows == second->rows && first->columns == second->columns &&
                                first->levels == second->levels
                          : first == second;
}

static bool share_a_launch(const ul_cuda *cuda, const ul_problem *a, const ul_problem *b) {
    return ul_share_rows(cuda, a, b) && a->law->points == b->law->points &&
           !isinf(a->law->alpha) == !isinf(b->law->alpha);
}

static ul_device_problem stage_problem(const ul_cuda *cuda, const ul_problem *problem,
                                       const double *direction, size_t slot) {
    const ul_sample *sample = &cuda->config.samples[problem->sample];
    const size_t size = ul_theta_size(sample) + 2 * sample->levels, vectors = slot * 2 * size,
                 points = slot * problem->law->points;
    ul_device_problem staged = {
        .model = ul_row_model_of(sample, problem, (ul_point *)cuda->points.host + points),
        .theta = (double *)cuda->vectors.device + vectors,
        .direction = (double *)cuda->vectors.device + vectors + size,
        .data = cuda->data + (cuda->resident ? cuda->sample_offset[problem->sample] : 0),
        .picks =
            problem->resample ? cuda->picks + (problem->resample - 1) * cuda->most_units : NULL};
    staged.theta_size = ul_theta_size(sample);
    staged.levels = sample->levels;
    staged.model.point = (ul_point *)cuda->points.device + points;
    memcpy((double *)cuda->vectors.host + vectors, problem->theta, size * sizeof(double));
    if (direction)
        memcpy((double *)cuda->vectors.host + vectors + size, direction, size * sizeof(double));
    return staged;
}

ul_batch ul_send_batch(ul_cuda *cuda, const ul_problem *problems, const double *const *directions,
                       size_t count, ul_emit emit) {
    const ul_sample *sample = &cuda->config.samples[problems->sample];
    const size_t rows = ul_smaller(cuda->chunk_rows, ul_padded_rows(cuda, sample));
    const size_t most = ul_smaller(count, ul_smaller(cuda->max_problems, cuda->max_systems / rows));
    ul_device_problem *staged = cuda->problems.host;
    ul_batch batch = {.sample = sample, .launch = cuda->slabs.launch};
    for (; batch.count < most && share_a_launch(cuda, problems, &problems[batch.count]);
         batch.count++) {
        staged[batch.count] = stage_problem(
            cuda, &problems[batch.count], directions ? directions[batch.count] : NULL, batch.count);
        if (staged[batch.count].model.product_odds != staged->model.product_odds)
            break;
    }
    ul_upload(cuda, cuda->problems, batch.count * sizeof *staged);
    ul_upload(cuda, cuda->points, batch.count * problems->law->points * sizeof(ul_point));
    ul_upload(cuda, cuda->vectors,
              batch.count * 2 * (ul_theta_size(sample) + 2 * sample->levels) * sizeof(double));

    batch.product_odds = staged->model.product_odds;
    batch.launch.count = (int)batch.count;
    batch.launch.columns = (int)sample->columns;
    batch.launch.points = (int)problems->law->points;
    batch.launch.shape = ul_shape_of(sample->outcome, sample->treatment, emit == UL_EMIT_JACOBIAN);
    batch.launch.emit = emit;
    if (isinf(problems->law->alpha) || emit == UL_EMIT_LIKELIHOOD)
        batch.launch.correction = NULL;
    return batch;
}

/* cuSOLVER's batched solve takes one right side, so several go through two triangular solves. */
static void solve_factored(ul_cuda *cuda, const ul_launch *launch, double **right_sides,
                           int columns) {
    const double one = 1.0;
    const int m = launch->points, systems = launch->count * launch->piece.rows;
    for (int pass = 0; pass < 2; pass++)
        UL_CUBLAS(cuda, cublasDtrsmBatched, cuda->blas, CUBLAS_SIDE_LEFT, CUBLAS_FILL_MODE_LOWER,
                  pass ? CUBLAS_OP_T : CUBLAS_OP_N, CUBLAS_DIAG_NON_UNIT, m, columns, &one,
                  (const double *const *)launch->matrices, m, right_sides, m, systems);
}

static void solve_corrections(ul_cuda *cuda, const ul_launch *launch) {
    const int m = launch->points, d = ul_parameters(launch->shape);
    UL_CUDA(cuda, ul_launch_moments, cuda->queue, launch);
    UL_CUDA(cuda, ul_launch_tikhonov_systems, cuda->queue, launch);
    UL_CUSOLVER(cuda, cusolverDnDpotrfBatched, cuda->solver, CUBLAS_FILL_MODE_LOWER, m,
                launch->matrices, m, cuda->info, launch->count * launch->piece.rows);
    solve_factored(cuda, launch, launch->values, d);
    if (!launch->shape.slopes)
        return;
    UL_CUDA(cuda, ul_launch_slope_right_sides, cuda->queue, launch);
    solve_factored(cuda, launch, launch->slopes, d * ul_directions(launch->shape));
}

void ul_emit_rows(ul_cuda *cuda, ul_batch *batch, ul_piece_of_rows piece) {
    batch->launch.piece = piece;
    if (!cuda->general && batch->launch.emit != UL_EMIT_LIKELIHOOD) {
        UL_CUDA(cuda, ul_launch_binary_scores, cuda->queue, &batch->launch, batch->product_odds);
        return;
    }
    if (batch->launch.correction)
        solve_corrections(cuda, &batch->launch);
    UL_CUDA(cuda, ul_launch_general_scores, cuda->queue, &batch->launch);
}

void ul_finish_batch(ul_cuda *cuda) {
    ul_download(cuda, cuda->refused, sizeof(int));
    if (cuda->status == UNLURK_OK && *(const int *)cuda->refused.host)
        ul_cuda_fail(cuda, UNLURK_ERR_DEVICE, "cusolverDnDpotrfBatched", "it refused an argument");
}

/* A batch of problems on the device, and the kernels that score its rows. */
#include "kernels/cuda/state.h"

#include <string.h>

bool ul_share_rows(const ul_cuda *cuda, const ul_problem *a, const ul_problem *b) {
    const ul_sample *first = &cuda->config.samples[a->sample],
                    *second = &cuda->config.samples[b->sample];
    return cuda->resident ? first->rows == second->rows && first->columns == second->columns &&
                                first->levels == second->levels
                          : first == second;
}

/* Its panels must all have the same nodes. */
static bool share_a_batch(const ul_cuda *cuda, const ul_problem *a, const ul_problem *b) {
    return ul_share_rows(cuda, a, b) && a->law->points == b->law->points &&
           !isinf(a->law->alpha) == !isinf(b->law->alpha) &&
           (!cuda->general || (a->tolerance == b->tolerance &&
                               (a->c.interaction == 0.0) == (b->c.interaction == 0.0)));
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
        .picks = problem->resample ? cuda->drawn.picks + (problem->resample - 1) * cuda->most_units
                                   : NULL};
    staged.theta_size = ul_theta_size(sample);
    staged.levels = sample->levels;
    staged.model.point = (ul_point *)cuda->points.device + points;
    memcpy((double *)cuda->vectors.host + vectors, problem->theta, size * sizeof(double));
    if (direction)
        memcpy((double *)cuda->vectors.host + vectors + size, direction, size * sizeof(double));
    return staged;
}

ul_batch ul_send_batch(ul_cuda *cuda, ul_batch_request request) {
    const ul_problem *problems = request.problems;
    const double *const *directions = request.directions;
    const ul_emit emit = request.emit;
    const ul_sample *sample = &cuda->config.samples[problems->sample];
    const size_t most = ul_smaller(request.count, cuda->max_problems);
    ul_device_problem *staged = cuda->problems.host;
    ul_batch batch = {.sample = sample, .launch = cuda->slabs.launch};
    for (; batch.count < most && share_a_batch(cuda, problems, &problems[batch.count]);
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

    batch.model = &staged->model;
    batch.is_fused = cuda->fused && (emit == UL_EMIT_SCORE || emit == UL_EMIT_JACOBIAN);
    batch.launch.count = (int)batch.count;
    batch.launch.columns = (int)sample->columns;
    batch.launch.points = (int)problems->law->points;
    batch.launch.shape = ul_shape_of(sample->outcome, sample->treatment, emit == UL_EMIT_JACOBIAN);
    batch.launch.emit = emit;
    if (cuda->general && emit != UL_EMIT_LIKELIHOOD && !isinf(batch.model->alpha))
        ul_prepare_panels(cuda, &batch, request.only);
    return batch;
}

ul_launch ul_launch_from(const ul_cuda *cuda, const ul_batch *batch, size_t first,
                         ul_piece_of_rows piece) {
    ul_launch launch = batch->launch;
    launch.problems += first;
    launch.first = (int)first;
    launch.count = (int)ul_smaller(batch->count - first, cuda->max_systems / (size_t)piece.rows);
    launch.piece = piece;
    return launch;
}

void ul_emit_rows(ul_cuda *cuda, const ul_batch *batch, const ul_launch *launch) {
    if (launch->emit == UL_EMIT_LIKELIHOOD)
        UL_CUDA(cuda, ul_launch_likelihoods, cuda->queue, launch);
    else if (!cuda->general)
        UL_CUDA(cuda, ul_launch_binary_scores, cuda->queue, launch, batch->model->product_odds);
    else if (isinf(batch->model->alpha))
        UL_CUDA(cuda, ul_launch_general_scores, cuda->queue, launch, UL_UNCORRECTED);
    else
        ul_emit_corrected_rows(cuda, batch, launch);
}

void ul_finish_batch(ul_cuda *cuda) {
    ul_download(cuda, cuda->refused, sizeof(int));
    if (cuda->status == UNLURK_OK && *(const int *)cuda->refused.host)
        ul_cuda_fail(cuda, UNLURK_ERR_DEVICE, "cusolverDnDpotrfBatched", "it refused an argument");
}

/* The bootstrap's picks, drawn on the device. Where replicates share their thetas the rows are
 * scored once, and the rest is a matrix product:
 *
 *     scores = (the rows' scores)' picks        first-order moves = (their influence)' (picks - 1)
 */
#include "kernels/cuda/state.h"

#include <string.h>

enum { LEAST_WIDTH = 64, MOST_ROW_PICKS = 32 << 20 };

static size_t strata_numbers(const ul_sample *sample) {
    return sample->strata.start ? sample->units + sample->strata.of_unit[sample->units - 1] + 2 : 0;
}

static void send_strata(ul_cuda *cuda) {
    const ul_sample *samples = cuda->config.samples;
    size_t total = 0;
    for (size_t i = 0; i < cuda->config.sample_count; i++)
        total += strata_numbers(&samples[i]);
    if (total == 0)
        return;
    const ul_mirror all = ul_mirror_memory(cuda, &cuda->drawn.buffers, total, sizeof(uint32_t));
    for (size_t i = 0, at = 0; i < cuda->config.sample_count && cuda->status == UNLURK_OK; i++) {
        const size_t units = samples[i].units, count = strata_numbers(&samples[i]);
        if (count == 0)
            continue;
        uint32_t *host = (uint32_t *)all.host + at, *device = (uint32_t *)all.device + at;
        memcpy(host, samples[i].strata.of_unit, units * sizeof *host);
        memcpy(host + units, samples[i].strata.start, (count - units) * sizeof *host);
        cuda->drawn.strata[i] = (ul_strata){device, device + units};
        at += count;
    }
    ul_upload(cuda, all, total * sizeof(uint32_t));
}

/* It takes at most about half of what is free. If it fails, the caller may ask again for fewer. */
static bool make_room(ul_cuda *cuda, size_t slots) {
    ul_drawn *drawn = &cuda->drawn;
    if (slots <= drawn->room)
        return true;
    ul_free_buffers(cuda, &drawn->buffers);
    drawn->room = 0;
    size_t available = 0, installed = 0;
    UL_CUDA(cuda, cudaMemGetInfo, &available, &installed);
    if (cuda->status != UNLURK_OK ||
        (slots > 1 && slots * cuda->most_units * sizeof *drawn->picks > available / 4))
        return false;
    drawn->width = ul_larger(LEAST_WIDTH, ul_largest_theta(&cuda->config));
    const size_t doubles = ul_smaller(MOST_ROW_PICKS, available / 4 / sizeof(double));
    drawn->height = ul_larger(1, ul_smaller(cuda->chunk_rows, doubles / (slots + drawn->width)));
    drawn->picks =
        ul_device_memory(cuda, &drawn->buffers, slots * cuda->most_units, sizeof *drawn->picks);
    drawn->row_picks =
        ul_device_memory(cuda, &drawn->buffers, drawn->height * slots, sizeof(double));
    drawn->scores =
        ul_device_memory(cuda, &drawn->buffers, drawn->height * drawn->width, sizeof(double));
    drawn->products = ul_mirror_memory(cuda, &drawn->buffers, drawn->width * slots, sizeof(double));
    send_strata(cuda);
    drawn->room = cuda->status == UNLURK_OK ? slots : 0;
    if (cuda->status == UNLURK_ERR_MEMORY)
        cuda->status = UNLURK_OK;
    return drawn->room > 0;
}

unlurk_status ul_cuda_resample(void *state, uint64_t seed, const ul_replicate *replicates,
                               size_t count) {
    ul_cuda *cuda = state;
    ul_drawn *drawn = &cuda->drawn;
    if (!make_room(cuda, count))
        return cuda->status == UNLURK_OK ? UNLURK_ERR_MEMORY : cuda->status;
    drawn->slots = count;
    UL_CUDA(cuda, cudaMemsetAsync, drawn->picks, 0, count * cuda->most_units * sizeof *drawn->picks,
            cuda->queue.stream);
    for (size_t slot = 0; slot < count && cuda->status == UNLURK_OK; slot++) {
        const size_t sample = replicates[slot].sample;
        const ul_picks picks = {seed, replicates[slot].number, cuda->config.samples[sample].units,
                                drawn->strata[sample], drawn->picks + slot * cuda->most_units};
        UL_CUDA(cuda, ul_launch_picks, cuda->queue, &picks);
    }
    return cuda->status;
}

/* Leaves on the host, for each slot, a column of what the batch emits times its picks less `usual`.
 */
static void multiply_by_picks(ul_cuda *cuda, const ul_batch *batch, double usual) {
    const ul_drawn *drawn = &cuda->drawn;
    const double one = 1.0;
    const int each = ul_emitted_columns(batch->launch.emit, batch->launch.columns,
                                        ul_row_parameters(batch->sample)),
              width = (int)batch->count * each;
    const size_t bytes = (size_t)width * drawn->slots * sizeof(double);
    UL_CUDA(cuda, cudaMemsetAsync, drawn->products.device, 0, bytes, cuda->queue.stream);
    for (ul_pieces walk = {.sample = batch->sample, .height = drawn->height};
         ul_next_piece(cuda, &walk);) {
        const int rows = walk.piece.rows;
        ul_launch launch = ul_launch_from(cuda, batch, 0, walk.piece);
        UL_CUDA(cuda, ul_launch_row_picks, cuda->queue,
                &(ul_row_picks){launch, drawn->picks, drawn->slots, cuda->most_units, usual,
                                drawn->row_picks});
        for (size_t done = 0; done < batch->count; done += (size_t)launch.count) {
            launch = ul_launch_from(cuda, batch, done, walk.piece);
            launch.emitted = drawn->scores + done * (size_t)each * (size_t)rows;
            ul_emit_rows(cuda, batch, &launch);
        }
        UL_CUBLAS(cuda, cublasDgemm, cuda->blas, CUBLAS_OP_T, CUBLAS_OP_N, width, (int)drawn->slots,
                  rows, &one, drawn->scores, rows, drawn->row_picks, rows, &one,
                  drawn->products.device, width);
    }
    ul_start_download(cuda, drawn->products, bytes);
    ul_finish_batch(cuda);
}

void ul_share_scores(ul_cuda *cuda, const ul_problem *problems, size_t count, ul_sums *sums) {
    ul_problem whole = *problems;
    whole.resample = 0;
    const ul_batch batch =
        ul_send_batch(cuda, (ul_batch_request){&whole, .count = 1, .emit = UL_EMIT_WHOLE_SCORE});
    const size_t size = ul_theta_size(batch.sample);
    multiply_by_picks(cuda, &batch, 0.0);
    for (size_t i = 0; i < count && cuda->status == UNLURK_OK; i++)
        memcpy(sums[i].score,
               (const double *)cuda->drawn.products.host + (problems[i].resample - 1) * size,
               size * sizeof(double));
}

static void move_drawn(ul_cuda *cuda, const ul_first_order *job, double *moves) {
    const ul_drawn *drawn = &cuda->drawn;
    for (size_t done = 0; done < job->count && ul_cuda_proceeds(cuda);) {
        const ul_batch batch =
            ul_send_batch(cuda, (ul_batch_request){job->problems + done, job->directions + done,
                                                   ul_smaller(drawn->width, job->count - done),
                                                   .emit = UL_EMIT_INFLUENCE});
        multiply_by_picks(cuda, &batch, 1.0);
        for (size_t slot = 0; slot < drawn->slots && cuda->status == UNLURK_OK; slot++)
            memcpy(moves + slot * job->count + done,
                   (const double *)drawn->products.host + slot * batch.count,
                   batch.count * sizeof *moves);
        done += batch.count;
    }
}

unlurk_status ul_cuda_first_order(void *state, const ul_first_order *job, double *moves) {
    ul_cuda *cuda = state;
    for (size_t done = 0, slots = UL_MOST_PROBLEMS; done < job->replicate_count; done += slots) {
        slots = ul_smaller(slots, job->replicate_count - done);
        while (!make_room(cuda, slots) && slots > 1)
            slots /= 2;
        const unlurk_status status =
            ul_cuda_resample(cuda, job->seed, job->replicates + done, slots);
        if (status != UNLURK_OK)
            return status;
        move_drawn(cuda, job, moves + done * job->count);
    }
    return cuda->status;
}

/* Scores and Jacobians: [X 1]' times the emitted columns, by the fused kernel or by cuBLAS. Nothing
 * is allocated here, and the host waits once for each batch. */
#include "kernels/cuda/state.h"

static void add_products(ul_cuda *cuda, const ul_slabs *slabs) {
    const ul_launch *launch = &slabs->launch;
    const double one = 1.0, zero = 0.0;
    const int height = launch->columns + 1;
    UL_CUDA(cuda, ul_launch_slab_pointers, cuda->queue, slabs);
    UL_CUBLAS(cuda, cublasDgemmBatched, cuda->blas, CUBLAS_OP_T, CUBLAS_OP_N, height,
              (int)slabs->entries / height, slabs->slab_rows, &one, slabs->left,
              (int)launch->piece.stride, slabs->right, launch->piece.rows, &zero, slabs->result,
              height, launch->count * (launch->piece.rows / slabs->slab_rows));
}

/* The host sums the levels' parts, in the order of the rows. */
static void hand_on_terms(ul_cuda *cuda, const ul_batch *batch, const ul_launch *launch,
                          size_t first, const ul_sums *sums) {
    const int d = ul_row_parameters(batch->sample);
    const size_t rows = (size_t)launch->piece.rows,
                 each = rows * (size_t)ul_emitted_columns(launch->emit, launch->columns, d);
    for (size_t i = 0; i < (size_t)launch->count && sums[i].rows.take; i++) {
        ul_download(cuda, (ul_mirror){cuda->terms, launch->emitted + i * each},
                    rows * (size_t)ul_emitted_columns(launch->emit, 0, d) * sizeof(double));
        if (cuda->status == UNLURK_OK)
            sums[i].rows.take(sums[i].rows.taker, first,
                              ul_smaller(rows, batch->sample->rows - first), cuda->terms, rows);
    }
}

static void add_chunk(ul_cuda *cuda, const ul_batch *batch, size_t first, size_t entries,
                      const ul_sums *sums) {
    const ul_piece_of_rows chunk = ul_take_chunk(cuda, batch->sample, first);
    ul_slabs slabs = cuda->slabs;
    slabs.entries = entries;
    for (size_t done = 0; done < batch->count && ul_cuda_proceeds(cuda);
         done += (size_t)slabs.launch.count) {
        slabs.launch = ul_launch_from(cuda, batch, done, chunk);
        if (batch->is_fused) {
            UL_CUDA(cuda, ul_launch_binary_sums, cuda->queue, &slabs, batch->model->product_odds);
        } else {
            ul_emit_rows(cuda, batch, &slabs.launch);
            add_products(cuda, &slabs);
        }
        UL_CUDA(cuda, ul_launch_slab_totals, cuda->queue, &slabs);
        hand_on_terms(cuda, batch, &slabs.launch, first, sums + done);
    }
}

/* Where a problem's totals have the sum of an emitted column against column j of [X 1]. */
static int plain_entry(const ul_batch *batch, int column, int j) {
    const int p = batch->launch.columns;
    return batch->is_fused ? ul_fused_entry(batch->launch.emit, p, column, j, 0)
                           : (p + 1) * column + j;
}

static int entry_of(const ul_batch *batch, int of, int by, int j, int l) {
    const int p = batch->launch.columns, d = ul_parameters(batch->launch.shape);
    if (!ul_is_index(of) || !ul_is_index(by))
        return plain_entry(batch, ul_slope_column(d, of, by),
                           ul_is_index(of)   ? j
                           : ul_is_index(by) ? l
                                             : p);
    return batch->is_fused ? ul_fused_entry(UL_EMIT_JACOBIAN, p, ul_slope_column(d, of, by), j, l)
                           : plain_entry(batch, ul_index_part_column(p, d, of, by) + l, j);
}

static void unpack_jacobian(const ul_batch *batch, const double *totals, int of, int by,
                            double *jacobian) {
    const size_t p = batch->sample->columns, size = ul_theta_size(batch->sample);
    for (size_t l = 0; l < (ul_is_index(by) ? p : 1); l++)
        for (size_t j = 0; j < (ul_is_index(of) ? p : 1); j++)
            jacobian[(ul_theta_offset(p, by) + l) * size + ul_theta_offset(p, of) + j] =
                totals[entry_of(batch, of, by, (int)j, (int)l)];
}

static void unpack(const ul_batch *batch, const double *totals, ul_want want, ul_sums *sums) {
    const ul_sample *sample = batch->sample;
    const size_t p = sample->columns;
    if (want == UL_WANT_LIKELIHOOD) {
        sums->log_likelihood = totals[p];
        return;
    }
    for (int of = 0; of < ul_row_parameters(sample); of++) {
        for (size_t j = 0; j < (ul_is_index(of) ? p : 1); j++)
            sums->score[ul_theta_offset(p, of) + j] =
                totals[plain_entry(batch, of, (int)(ul_is_index(of) ? j : p))];
        for (int by = 0; want == UL_WANT_JACOBIAN && by < ul_row_parameters(sample); by++)
            unpack_jacobian(batch, totals, of, by, sums->jacobian);
    }
}

unlurk_status ul_cuda_sums(void *state, const ul_problem *problems, size_t count, ul_want want,
                           ul_sums *sums) {
    static const ul_emit EMIT[] = {[UL_WANT_SCORE] = UL_EMIT_SCORE,
                                   [UL_WANT_JACOBIAN] = UL_EMIT_JACOBIAN,
                                   [UL_WANT_LIKELIHOOD] = UL_EMIT_LIKELIHOOD};
    ul_cuda *cuda = state;
    if (want == UL_WANT_SCORE && !sums->rows.take && ul_share_theta(problems, count)) {
        ul_share_scores(cuda, problems, count, sums);
        return cuda->status;
    }
    for (size_t done = 0; done < count && ul_cuda_proceeds(cuda);) {
        const ul_batch batch = ul_send_batch(
            cuda, (ul_batch_request){problems + done, .count = count - done, .emit = EMIT[want]});
        const int p = batch.launch.columns;
        const size_t entries =
                         (size_t)(batch.is_fused ? UL_TILE_SUMS * ul_fused_tiles(EMIT[want], p)
                                                 : (p + 1) * ul_emitted_columns(
                                                                 EMIT[want], p,
                                                                 ul_row_parameters(batch.sample))),
                     bytes = batch.count * entries * sizeof(double);
        UL_CUDA(cuda, cudaMemsetAsync, cuda->totals.device, 0, bytes, cuda->queue.stream);
        for (size_t first = 0; first < batch.sample->rows && ul_cuda_proceeds(cuda);
             first += cuda->chunk_rows)
            add_chunk(cuda, &batch, first, entries, sums + done);
        ul_start_download(cuda, cuda->totals, bytes);
        ul_finish_batch(cuda);
        for (size_t i = 0; i < batch.count && cuda->status == UNLURK_OK; i++)
            unpack(&batch, (const double *)cuda->totals.host + i * entries, want, &sums[done + i]);
        done += batch.count;
    }
    return cuda->status;
}

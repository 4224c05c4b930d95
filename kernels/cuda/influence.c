/* Sums of squares and cross-products of influence values, a piece of the rows at a time. */
#include "kernels/cuda/state.h"

#include <string.h>

enum { SQUARES_OF_A_SLAB = 8 };

/* `carries` has two halves of `count`, which the pieces read and write in turn. */
static ul_unit_sums sums_of_piece(const ul_cuda *cuda, double *carries, size_t count,
                                  size_t piece) {
    ul_unit_sums sums = {.slabs = cuda->slabs, .carried = carries + piece % 2 * count};
    sums.carry = carries + (1 - piece % 2) * count;
    sums.slabs.entries = SQUARES_OF_A_SLAB;
    return sums;
}

static void add_piece(ul_cuda *cuda, const ul_batch *batch, ul_piece_of_rows piece,
                      ul_unit_sums sums) {
    ul_launch *launch = &sums.slabs.launch;
    for (size_t done = 0; done < batch->count && ul_cuda_proceeds(cuda);
         done += (size_t)launch->count) {
        *launch = ul_launch_from(cuda, batch, done, piece);
        ul_emit_rows(cuda, batch, launch);
        if (cuda->has_clusters)
            UL_CUDA(cuda, ul_launch_unit_scan, cuda->queue, launch);
        if (sums.by_unit) {
            UL_CUDA(cuda, ul_launch_unit_sums, cuda->queue, &sums);
        } else {
            UL_CUDA(cuda, ul_launch_squares, cuda->queue, &sums);
            UL_CUDA(cuda, ul_launch_slab_totals, cuda->queue, &sums.slabs);
        }
    }
}

/* Of the leading problems that make a batch, whose count it returns. */
static size_t sum_squares(ul_cuda *cuda, ul_batch_request request, double *squares) {
    const ul_batch batch = ul_send_batch(cuda, request);
    const size_t bytes = batch.count * SQUARES_OF_A_SLAB * sizeof(double);
    UL_CUDA(cuda, cudaMemsetAsync, cuda->totals.device, 0, bytes, cuda->queue.stream);
    UL_CUDA(cuda, cudaMemsetAsync, cuda->carries, 0, batch.count * sizeof(double),
            cuda->queue.stream);
    ul_pieces walk = {.sample = batch.sample, .height = cuda->chunk_rows};
    for (size_t k = 0; ul_next_piece(cuda, &walk); k++)
        add_piece(cuda, &batch, walk.piece, sums_of_piece(cuda, cuda->carries, batch.count, k));
    ul_start_download(cuda, cuda->totals, bytes);
    ul_finish_batch(cuda);
    const double *totals = cuda->totals.host;
    memset(squares, 0, batch.count * sizeof *squares);
    for (size_t k = 0; k < batch.count * SQUARES_OF_A_SLAB && cuda->status == UNLURK_OK; k++)
        squares[k / SQUARES_OF_A_SLAB] += totals[k];
    return batch.count;
}

static void skip_problems(ul_batch_request *request, size_t count) {
    request->problems += count;
    request->directions += count;
    request->count -= count;
}

/* Problems that make several batches are sent again for each piece. */
static void add_in_batches(ul_cuda *cuda, ul_batch_request request, ul_piece_of_rows piece,
                           ul_unit_sums sums) {
    for (request.only = &piece; request.count > 0 && ul_cuda_proceeds(cuda);) {
        ul_finish_batch(cuda);
        const ul_batch batch = ul_send_batch(cuda, request);
        add_piece(cuda, &batch, piece, sums);
        skip_problems(&request, batch.count);
        sums.carried += batch.count;
        sums.carry += batch.count;
        sums.by_unit += batch.count * (size_t)piece.rows;
    }
}

static void sum_cross_products(ul_cuda *cuda, ul_batch_request request, double *products) {
    const size_t count = request.count, bytes = count * count * sizeof(double);
    const double one = 1.0;
    size_t slabs = cuda->chunk_rows / cuda->slab_rows;
    ul_buffers buffers = {0};
    ul_mirror upper;
    double *carries = NULL, *by_unit = NULL;
    do {
        upper = ul_mirror_memory(cuda, &buffers, bytes, 1);
        carries = ul_device_memory(cuda, &buffers, 2 * count, sizeof(double));
        by_unit = ul_device_memory(cuda, &buffers, slabs * cuda->slab_rows * count, sizeof(double));
    } while (ul_retry_smaller(cuda, &buffers, &slabs, 1));
    UL_CUDA(cuda, cudaMemsetAsync, upper.device, 0, bytes, cuda->queue.stream);
    UL_CUDA(cuda, cudaMemsetAsync, carries, 0, count * sizeof(double), cuda->queue.stream);

    const ul_batch batch = ul_send_batch(cuda, request);
    ul_pieces walk = {.sample = batch.sample, .height = slabs * cuda->slab_rows};
    for (size_t k = 0; ul_next_piece(cuda, &walk); k++) {
        ul_unit_sums sums = sums_of_piece(cuda, carries, count, k);
        sums.by_unit = by_unit;
        if (batch.count == count)
            add_piece(cuda, &batch, walk.piece, sums);
        else
            add_in_batches(cuda, request, walk.piece, sums);
        UL_CUBLAS(cuda, cublasDsyrk, cuda->blas, CUBLAS_FILL_MODE_UPPER, CUBLAS_OP_T, (int)count,
                  walk.piece.rows, &one, by_unit, walk.piece.rows, &one, upper.device, (int)count);
    }
    ul_start_download(cuda, upper, bytes);
    ul_finish_batch(cuda);
    const double *found = upper.host;
    for (size_t j = 0; cuda->status == UNLURK_OK && j < count; j++)
        for (size_t i = 0; i <= j; i++)
            products[i * count + j] = products[j * count + i] = found[j * count + i];
    ul_free_buffers(cuda, &buffers);
}

unlurk_status ul_cuda_influence(void *state, const ul_problem *problems, size_t count,
                                const double *const *directions, bool crossed, double *products) {
    ul_cuda *cuda = state;
    ul_batch_request request = {problems, directions, count, .emit = UL_EMIT_INFLUENCE};
    if (crossed)
        sum_cross_products(cuda, request, products);
    while (!crossed && request.count > 0 && ul_cuda_proceeds(cuda))
        skip_problems(&request, sum_squares(cuda, request, products + (count - request.count)));
    return cuda->status;
}

/* Sums of squares and cross-products of influence values, a piece of the rows at a time. */
#include "kernels/cuda/state.h"

#include <string.h>

typedef struct {
    const ul_problem *problems;
    const double *const *directions;
    size_t count;
    bool crossed;

    ul_buffers buffers;
    size_t height; /* rows of a piece */
    double *by_unit, *carries;
    ul_mirror products;
    size_t pieces_done;
} influence_job;

static void add_piece(ul_cuda *cuda, influence_job *job, ul_piece_of_rows piece) {
    const size_t turn = job->pieces_done++ % 2;
    for (size_t done = 0; done < job->count && ul_cuda_proceeds(cuda);) {
        ul_batch batch = ul_send_batch(cuda, job->problems + done, job->directions + done,
                                       job->count - done, UL_EMIT_INFLUENCE);
        ul_emit_rows(cuda, &batch, piece);
        const ul_unit_sums sums = {.launch = batch.launch,
                                   .carried = job->carries + turn * job->count + done,
                                   .carry = job->carries + (1 - turn) * job->count + done,
                                   .by_unit = job->by_unit + done * (size_t)piece.rows,
                                   .squares = (double *)job->products.device + done};
        UL_CUDA(cuda, ul_launch_unit_sums, cuda->queue, &sums);
        if (!job->crossed)
            UL_CUDA(cuda, ul_launch_squares, cuda->queue, &sums);
        ul_finish_batch(cuda);
        done += batch.count;
    }
    const double one = 1.0;
    if (job->crossed)
        UL_CUBLAS(cuda, cublasDsyrk, cuda->blas, CUBLAS_FILL_MODE_UPPER, CUBLAS_OP_T,
                  (int)job->count, piece.rows, &one, job->by_unit, piece.rows, &one,
                  job->products.device, (int)job->count);
}

/* The job's problems all have rows of one shape. */
static void run_job(ul_cuda *cuda, influence_job *job, double *products) {
    const ul_sample *sample = &cuda->config.samples[job->problems->sample];
    const size_t count = job->count,
                 bytes = (job->crossed ? count * count : count) * sizeof(double);
    size_t slabs = ul_smaller(cuda->chunk_rows, ul_padded_rows(cuda, sample)) / cuda->slab_rows;
    do {
        job->height = slabs * cuda->slab_rows;
        job->products = ul_mirror_memory(cuda, &job->buffers, bytes, 1);
        job->carries = ul_device_memory(cuda, &job->buffers, 2 * count, sizeof(double));
        job->by_unit = ul_device_memory(cuda, &job->buffers, job->height * count, sizeof(double));
    } while (ul_retry_smaller(cuda, &job->buffers, &slabs, 1));
    UL_CUDA(cuda, cudaMemsetAsync, job->products.device, 0, bytes, cuda->queue.stream);
    UL_CUDA(cuda, cudaMemsetAsync, job->carries, 0, count * sizeof(double), cuda->queue.stream);

    for (size_t first = 0; first < sample->rows && ul_cuda_proceeds(cuda);
         first += cuda->chunk_rows) {
        const ul_piece_of_rows chunk = ul_take_chunk(cuda, sample, first);
        for (size_t row = 0; row < (size_t)chunk.rows; row += job->height)
            add_piece(cuda, job,
                      (ul_piece_of_rows){chunk.offset + row, chunk.stride,
                                         (int)ul_smaller(job->height, (size_t)chunk.rows - row)});
    }
    ul_download(cuda, job->products, bytes);
    if (cuda->status == UNLURK_OK)
        memcpy(products, job->products.host, bytes);
    ul_free_buffers(cuda, &job->buffers);
}

unlurk_status ul_cuda_influence(void *state, const ul_problem *problems, size_t count,
                                const double *const *directions, bool crossed, double *products) {
    ul_cuda *cuda = state;
    for (size_t done = 0; done < count && ul_cuda_proceeds(cuda);) {
        influence_job job = {.problems = problems + done,
                             .directions = directions + done,
                             .count = 1,
                             .crossed = crossed};
        while (done + job.count < count &&
               ul_share_rows(cuda, job.problems, job.problems + job.count))
            job.count++;
        run_job(cuda, &job, products + done);
        done += job.count;
    }
    for (size_t j = 0; crossed && cuda->status == UNLURK_OK && j < count; j++)
        for (size_t i = 0; i < j; i++)
            products[i * count + j] = products[j * count + i];
    return cuda->status;
}

/* The data's way to the device, in chunks. Two pinned buffers take turns, so that packing one chunk
 * and copying it overlap with the kernels on the one before. */
#include "kernels/cuda/state.h"

#include <string.h>

size_t ul_padded_rows(const ul_cuda *cuda, const ul_sample *sample) {
    return ul_round_up(sample->rows, cuda->slab_rows);
}

static void pack_column(const double *values, size_t first, size_t rows, size_t stride,
                        double *packed) {
    const size_t copied = values ? rows : 0;
    if (copied)
        memcpy(packed, values + first, copied * sizeof *packed);
    memset(packed + copied, 0, (stride - copied) * sizeof *packed);
}

static void pack_chunk(const ul_sample *sample, size_t first, size_t stride, double *packed) {
    const size_t rows = ul_smaller(stride, sample->rows - first);
    double *extra = packed + sample->columns * stride;
    for (size_t j = 0; j < sample->columns; j++)
        pack_column(sample->x + j * sample->stride, first, rows, stride, packed + j * stride);
    for (size_t j = 0; j < UL_ROW_COLUMN_COUNT; j++)
        pack_column(ul_row_column(sample, j), first, rows, stride,
                    extra + (UL_DATA_ROW_COLUMNS + j) * stride);
    for (size_t i = 0, row = first; i < stride; i++, row++) {

        extra[UL_DATA_ONES * stride + i] = 1.0;
        /* Padding joins the last unit, after its end. */
        extra[UL_DATA_UNIT * stride + i] = i >= rows      ? (double)(sample->units - 1)
                                           : sample->unit ? sample->unit[row]
                                                          : (double)row;
        extra[UL_DATA_ENDS_UNIT * stride + i] =
            i < rows && (!sample->unit || row + 1 == sample->unit_start[sample->unit[row] + 1]);
    }
}

static size_t place_of(const ul_cuda *cuda, const ul_sample *sample, size_t first) {
    return cuda->sample_offset[sample - cuda->config.samples] +
           first * (sample->columns + UL_DATA_EXTRA_COLUMNS);
}

/* Copies a chunk to `home`, or if that is NULL to the device buffer whose turn it is. Kernels that
 * are queued from now on wait for it. Returns that buffer's offset. */
static size_t send_chunk(ul_cuda *cuda, const ul_sample *sample, size_t first, size_t stride,
                         double *home) {
    const size_t turn = cuda->chunks_sent++ % 2;
    const size_t offset = turn * cuda->chunk_rows * (cuda->max_columns + UL_DATA_EXTRA_COLUMNS);
    UL_CUDA(cuda, cudaEventRecord, cuda->used[1 - turn], cuda->queue.stream);
    double *source =
        cuda->packed ? cuda->packed + place_of(cuda, sample, first) : cuda->staging + offset;
    if (!cuda->packed)
        UL_CUDA(cuda, cudaEventSynchronize, cuda->copied[turn]);
    if (!cuda->packed && cuda->status == UNLURK_OK)
        pack_chunk(sample, first, stride, source);
    UL_CUDA(cuda, cudaStreamWaitEvent, cuda->copy_stream, cuda->used[turn], 0);
    UL_CUDA(cuda, cudaMemcpyAsync, home ? home : cuda->data + offset, source,
            stride * (sample->columns + UL_DATA_EXTRA_COLUMNS) * sizeof(double),
            cudaMemcpyHostToDevice, cuda->copy_stream);
    UL_CUDA(cuda, cudaEventRecord, cuda->copied[turn], cuda->copy_stream);
    UL_CUDA(cuda, cudaStreamWaitEvent, cuda->queue.stream, cuda->copied[turn], 0);
    return offset;
}

static ul_piece_of_rows resident_chunk(const ul_cuda *cuda, const ul_sample *sample, size_t first) {
    const size_t stride = ul_smaller(cuda->chunk_rows, ul_padded_rows(cuda, sample) - first);
    return (ul_piece_of_rows){first * (sample->columns + UL_DATA_EXTRA_COLUMNS), stride,
                              (int)stride};
}

void ul_upload_samples(ul_cuda *cuda) {
    for (size_t i = 0; (cuda->resident || cuda->packed) && i < cuda->config.sample_count; i++) {
        const ul_sample *sample = &cuda->config.samples[i];
        for (size_t first = 0; first < sample->rows && ul_cuda_proceeds(cuda);
             first += cuda->chunk_rows) {
            const size_t stride = resident_chunk(cuda, sample, first).stride,
                         place = place_of(cuda, sample, first);
            if (cuda->resident)
                send_chunk(cuda, sample, first, stride, cuda->data + place);
            else
                pack_chunk(sample, first, stride, cuda->packed + place);
        }
    }
}

ul_piece_of_rows ul_take_chunk(ul_cuda *cuda, const ul_sample *sample, size_t first) {
    ul_piece_of_rows chunk = resident_chunk(cuda, sample, first);
    if (!cuda->resident)
        chunk.offset = send_chunk(cuda, sample, first, chunk.stride, NULL);
    return chunk;
}

bool ul_next_piece(ul_cuda *cuda, ul_pieces *pieces) {
    if (!ul_cuda_proceeds(cuda) || pieces->next >= pieces->sample->rows)
        return false;
    const size_t within = pieces->next % cuda->chunk_rows;
    if (within == 0)
        pieces->chunk = ul_take_chunk(cuda, pieces->sample, pieces->next);
    const size_t rows = ul_smaller(pieces->height, (size_t)pieces->chunk.rows - within);
    pieces->piece =
        (ul_piece_of_rows){pieces->chunk.offset + within, pieces->chunk.stride, (int)rows};
    pieces->next += rows;
    return true;
}

#include "host/fit/blocks.h"

#include <cblas.h>
#include <omp.h>

/* A stripe is what one thread sums alone. Its length depends only on the number of rows. */
enum { SHORTEST_STRIPE = 4 * UL_PASS_ROWS, MOST_STRIPES = 128, CACHE_LINE = 8 };

enum { ROW_COST = 32 }; /* in multiplications, besides those of the sums */

static void visit_stripe(unlurk_context *ctx, const ul_pass *pass, ul_rows block, size_t end,
                         _Atomic bool *stopped) {
    memset(block.sums, 0, pass->sums * sizeof *block.sums);
    for (; block.first < end && !*stopped; block.first += UL_PASS_ROWS) {
        block.rows = ul_smaller(UL_PASS_ROWS, end - block.first);
        pass->visit(pass->task, block);
        if (omp_get_thread_num() == 0 && ul_poll(ctx) != UNLURK_OK)
            *stopped = true;
    }
}

unlurk_status ul_run_pass(unlurk_context *ctx, ul_pass pass, double *sums) {
    return ul_run_followed_pass(ctx, pass, NULL, sums);
}

unlurk_status ul_run_followed_pass(unlurk_context *ctx, ul_pass pass,
                                   void (*follow)(const void *task, double *work), double *sums) {
    const size_t stripe =
        ul_smaller(follow ? UL_MOST_FOLLOWED_ROWS : SIZE_MAX,
                   ul_round_up(ul_larger(SHORTEST_STRIPE, pass.rows / MOST_STRIPES), UL_PASS_ROWS));
    const size_t threads =
        ul_smaller((size_t)ul_threads_for(ctx, pass.rows * (pass.sums + ROW_COST)),
                   (pass.rows - 1) / stripe + 1);
    const size_t work_at = ul_round_up(pass.sums, CACHE_LINE),
                 each = work_at + ul_round_up(pass.work, CACHE_LINE);
    UL_SCRATCH(scratch);
    double *memory = NULL;
    _Atomic bool stopped = false;
    UL_KEEP(ctx, memory, ul_allocate_aligned(&scratch, threads * each));
    for (size_t i = 0; i < pass.sums; i++)
        sums[i] = 0.0;
#pragma omp parallel for ordered schedule(static, 1) num_threads((int)threads)
    for (size_t start = 0; start < pass.rows; start += stripe) {
        double *own = memory + (size_t)omp_get_thread_num() * each;
        visit_stripe(ctx, &pass, (ul_rows){start, 0, own + work_at, own},
                     ul_smaller(start + stripe, pass.rows), &stopped);
#pragma omp ordered
        {
            for (size_t i = 0; i < pass.sums; i++)
                sums[i] += own[i];
            if (follow)
                follow(pass.task, own + work_at);
        }
    }
    return ul_poll(ctx);
}

void ul_add_sums(ul_rows block, const ul_matrix *x, const double *weight, double *out) {
    cblas_dgemv(CblasColMajor, CblasTrans, (int)block.rows, (int)x->columns, 1.0,
                x->x + block.first, (int)x->stride, weight, 1, 1.0, out, 1);
}

void ul_add_products(ul_rows block, const ul_matrix *left, const double *weight,
                     const ul_matrix *right, double *out, size_t lead) {
    if (left->columns == 0 || right->columns == 0)
        return;
    for (size_t j = 0; j < right->columns; j++) {
        const double *restrict column = ul_column_of(right, j) + block.first;
        double *restrict weighted = block.work + j * UL_PASS_ROWS;
        for (size_t i = 0; i < block.rows; i++)
            weighted[i] = weight[i] * column[i];
    }
    if (right->columns == 1)
        ul_add_sums(block, left, block.work, out);
    else
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, (int)left->columns,
                    (int)right->columns, (int)block.rows, 1.0, left->x + block.first,
                    (int)left->stride, block.work, UL_PASS_ROWS, 1.0, out, (int)lead);
}

void ul_predict_block(ul_rows block, const ul_matrix *x, const double *coefficients, size_t outputs,
                      double *out, size_t lead) {
    for (size_t j = 0; j < outputs; j++) {
        const double *own = coefficients + j * ul_width(x);
        for (size_t i = 0; i < block.rows; i++)
            out[j * lead + i] = x->levels.count
                                    ? ul_level_effect(&x->levels, own + x->columns, block.first + i)
                                    : 0.0;
        if (x->columns > 0)
            cblas_dgemv(CblasColMajor, CblasNoTrans, (int)block.rows, (int)x->columns, 1.0,
                        x->x + block.first, (int)x->stride, own, 1, 1.0, out + j * lead, 1);
    }
}

void ul_predict(const unlurk_context *ctx, const ul_matrix *x, const double *coefficients,
                size_t outputs, double *out) {
#pragma omp parallel for schedule(static) num_threads(ul_threads_for_rows(ctx, x->rows))
    for (size_t first = 0; first < x->rows; first += SHORTEST_STRIPE)
        ul_predict_block(
            (ul_rows){.first = first, .rows = ul_smaller(SHORTEST_STRIPE, x->rows - first)}, x,
            coefficients, outputs, out + first, x->rows);
}

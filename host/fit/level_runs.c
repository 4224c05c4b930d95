#include "host/fit/level_runs.h"

/* A run has these numbers, and then its part of the level's border. */
enum { RUN_LEVEL, RUN_SCORE, RUN_BORDER };

static size_t run_size(size_t columns) {
    return RUN_BORDER + columns + 1;
}

size_t ul_room_for_runs(size_t rows, size_t columns) {
    return 1 + ul_smaller(rows, UL_MOST_FOLLOWED_ROWS) * run_size(columns);
}

void ul_sum_level_runs(const ul_levels *levels, size_t columns, ul_rows block, const double *root,
                       const double *scores, ul_level_runs *runs) {
    const uint32_t *level = levels->of_row + block.first;
    for (size_t begin = 0, end = 0; begin < block.rows; begin = end) {
        double *run = runs->numbers + runs->count++ * run_size(columns), score = 0.0,
               information = 0.0;
        for (; end < block.rows && level[end] == level[begin]; end++) {
            score += scores[block.first + end];
            information += root[end] * root[end];
        }
        const double scale = levels->scale[level[begin]];
        run[RUN_LEVEL] = level[begin];
        run[RUN_SCORE] = scale * score;
        run[RUN_BORDER + columns] = scale * scale * information;
        for (size_t j = 0; j < columns; j++) {
            const double *column = block.work + j * UL_PASS_ROWS;
            double sum = 0.0;
#pragma omp simd reduction(+ : sum)
            for (size_t i = begin; i < end; i++)
                sum += root[i] * column[i];
            run[RUN_BORDER + j] = scale * sum;
        }
    }
}

void ul_add_level_runs(ul_level_runs *runs, const ul_schur *schur, double *scores) {
    for (size_t k = 0; k < runs->count; k++) {
        const double *run = runs->numbers + k * run_size(schur->columns);
        double *border = ul_border_of(schur, (size_t)run[RUN_LEVEL]);
        scores[(size_t)run[RUN_LEVEL]] += run[RUN_SCORE];
        for (size_t j = 0; j <= schur->columns; j++)
            border[j] += run[RUN_BORDER + j];
    }
    runs->count = 0;
}

/* The scores of a block from a table. With many rows it pays to interpolate the whole score and its
 * derivatives, in the treatment's index v and in u: the outcome's index, or a Gaussian's residual.
 *
 *     t(u, v) = sum over i + j <= degree of c[i, j] T_i(u) T_j(v)
 *
 * The table is larger than the cache, so a stretch of rows is sorted by tile and scored at once.
 * The lanes run along a row's numbers, so that a tile with few rows wastes none.
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/cpu/untabulated.h"

#include <string.h>

enum {
    NODES = UL_CURVE_NODES,
    SITES = NODES * NODES + UL_PANEL_CHECKS,
    MOST_TERMS = NODES * (NODES + 1) / 2
};
enum { CACHE_LINE = 64 };
static const double TILE_WIDTH = 1.0, VALUE_TOLERANCE = 1e-10, SLOPE_TOLERANCE = 1e-8,
                    FIGURE_SLACK = 1e3;

#if defined(__clang__) || defined(__SANITIZE_ADDRESS__)
#define UL_UNROLL_FULLY
#else
#define UL_UNROLL_FULLY _Pragma("GCC unroll 16")
#endif

/* The columns of a block that a score fills. */
typedef struct {
    double *of[UL_MOST_SCORE_NUMBERS];
    int values, count, padded;
    double slack; /* by which the tolerances are widened */
} score_columns;

static score_columns columns_of(const ul_task *task, ul_block *block) {
    score_columns columns = {.values = ul_row_parameters(task->sample),
                             .slack = task->tolerance == UL_FULL_TOLERANCE ? 1.0 : FIGURE_SLACK};
    for (int i = 0; i < columns.values; i++)
        columns.of[columns.count++] = block->value[i];
    for (int k = 0; task->want == UL_WANT_JACOBIAN && k < columns.values * columns.values; k++)
        columns.of[columns.count++] = block->slope[k / columns.values][k % columns.values];
    columns.padded = (int)ul_round_up((size_t)columns.count, UL_LANES);
    return columns;
}

static void put_row(ul_block *block, size_t i, ul_plain_row row) {
    block->outcome_index[i] = row.outcome_index;
    block->treatment_index[i] = row.treatment_index;
    block->z[i] = row.z;
    block->y[i] = row.y;
}

static void score_exactly(const ul_task *task, size_t rows, ul_block *block) {
    for (block->rows = rows; block->rows % UL_ROW_PADDING; block->rows++)
        put_row(block, block->rows, ul_plain_row_of(block, 0));
    ul_untabulated_block(task, block);
}

/* A tile's number is made of z, of y if that is binary, and of its two places. */
static void solve_sites(const ul_task *task, int number, const ul_panel *box, int size,
                        double *values) {
    const ul_row_model *model = &task->model;
    const int kind = number / (UL_TILES_A_SIDE * UL_TILES_A_SIDE), z = kind / 2;
    ul_block block;
    const score_columns columns = columns_of(task, &block);
    double along[2][NODES];
    for (int i = 0; i < 2 * NODES; i++)
        along[i % 2][i / 2] = ul_site_coordinate(box, i / 2 * (NODES + 1), i % 2);
    for (int site = 0; site < SITES; site++) {
        const bool is_node = site < NODES * NODES;
        const double u = is_node ? along[0][site / NODES] : ul_site_coordinate(box, site, 0),
                     v = is_node ? along[1][site % NODES] : ul_site_coordinate(box, site, 1);
        if (ul_has_scale(model->outcome))
            put_row(&block, (size_t)site,
                    (ul_plain_row){0.0, v, z, u * model->sigma_y + model->beta * z});
        else
            put_row(&block, (size_t)site, (ul_plain_row){u, v, z, kind % 2});
    }
    score_exactly(task, SITES, &block);
    for (int site = 0; site < SITES; site++)
        for (int k = 0; k < size; k++)
            values[site * size + k] = k < columns.count ? columns.of[k][site] : 0.0;
}

static double tolerance_of(const score_columns *columns, int k, double value) {
    return (k < columns->values ? VALUE_TOLERANCE : SLOPE_TOLERANCE) * columns->slack *
           (1.0 + fabs(value));
}

/* The terms go by rising degree, and end with the last that matters. */
static void keep_terms(const score_columns *columns, const double *fitted, ul_tile *tile) {
    const ptrdiff_t size = columns->padded;
    for (int degree = 0, term = 0; degree < NODES; degree++) {
        for (int j = 0; j <= degree; j++, term++) {
            const double *own = fitted + ((degree - j) * NODES + j) * size;
            memcpy(tile->coefficients + term * size, own, (size_t)size * sizeof *own);
            for (int k = 0; k < columns->count; k++)
                if (term == 0 || fabs(own[k]) > 0.1 * tolerance_of(columns, k, fitted[k]))
                    tile->terms = term + 1;
        }
    }
}

UL_INLINE void basis_at(ul_real u, ul_real v, ul_real basis[MOST_TERMS]) {
    ul_real along_u[NODES], along_v[NODES];
    ul_chebyshev_polynomials(u, NODES, along_u);
    ul_chebyshev_polynomials(v, NODES, along_v);
    UL_UNROLL_FULLY for (int degree = 0; degree < NODES; degree++)
        UL_UNROLL_FULLY for (int j = 0; j <= degree; j++) *basis++ =
            along_u[degree - j] * along_v[j];
}

/* Even and odd terms are summed apart, or a short score would wait on each addition. */
UL_INLINE void sum_tile(const ul_tile *tile, const ul_real *basis, int lane, int vectors,
                        ul_real *numbers) {
    const ul_real *coefficients = (const ul_real *)tile->coefficients;
    const double *factors = (const double *)basis + lane;
    ul_real even[UL_MOST_SCORE_NUMBERS / UL_LANES] = {0},
                                         odd[UL_MOST_SCORE_NUMBERS / UL_LANES] = {0};
    for (ptrdiff_t term = tile->terms - 1; term > 0; term -= 2)
        UL_EACH (w, vectors) {
            even[w] += factors[term * UL_LANES] * coefficients[term * vectors + w];
            odd[w] += factors[(term - 1) * UL_LANES] * coefficients[(term - 1) * vectors + w];
        }
    UL_EACH (w, vectors)
        numbers[w] = even[w] + odd[w] + (double)(tile->terms % 2) * coefficients[w];
}

static bool passes_checks(const score_columns *columns, const ul_panel *box, const double *values,
                          const ul_tile *tile) {
    for (int site = NODES * NODES; site < SITES; site++) {
        ul_real basis[MOST_TERMS], at[2], numbers[UL_MOST_SCORE_NUMBERS / UL_LANES] = {0};
        UL_EACH (c, 2)
            at[c] = ul_splat((ul_site_coordinate(box, site, c) - box->centre[c]) *
                             box->inverse_radius[c]);
        basis_at(at[0], at[1], basis);
        sum_tile(tile, basis, 0, columns->padded / UL_LANES, numbers);
        for (int k = 0; k < columns->count; k++) {
            const double exact = values[site * columns->padded + k];
            if (!(fabs(UL_LANE(numbers[k / UL_LANES], k % UL_LANES) - exact) <=
                  tolerance_of(columns, k, exact)))
                return false;
        }
    }
    return true;
}

/* NULL without memory. */
static const ul_tile *make_tile(const ul_task *task, const score_columns *columns, int number) {
    const int size = columns->padded,
              places[2] = {number / UL_TILES_A_SIDE % UL_TILES_A_SIDE, number % UL_TILES_A_SIDE};
    ul_tile *tile = aligned_alloc(
                64, ul_round_up(sizeof *tile + MOST_TERMS * (size_t)size * sizeof(double), 64)),
            *first = NULL;
    if (!tile)
        return NULL;
    ul_panel box = {.nodes = {NODES, NODES},
                    .inverse_radius = {2.0 / TILE_WIDTH, 2.0 / TILE_WIDTH}};
    UL_EACH (c, 2)
        box.centre[c] = TILE_WIDTH * (places[c] + 0.5 - 0.5 * UL_TILES_A_SIDE);
    double values[SITES * UL_MOST_SCORE_NUMBERS];
    solve_sites(task, number, &box, size, values);
    ul_fit_series(&box, values, size, size);
    keep_terms(columns, values, tile);
    if (!passes_checks(columns, &box, values, tile))
        tile->terms = 0;
    if (atomic_compare_exchange_strong(&task->table->tiles[number], &first, tile))
        return tile;
    free(tile);
    return first;
}

/* UL_TILES for a row that is off the lattice. `within` gets its place in the tile, from -1 to 1. */
UL_INLINE int tile_number(const ul_row_model *model, const ul_plain_row *row, double within[2]) {
    const bool is_gaussian = ul_has_scale(model->outcome);
    const double middle = 0.5 * UL_TILES_A_SIDE, index = row->outcome_index;
    const double u = middle + (is_gaussian
                                   ? (row->y - index - model->beta * row->z) / model->sigma_y
                                   : index) *
                                  (1.0 / TILE_WIDTH),
                 v = middle + row->treatment_index * (1.0 / TILE_WIDTH);
    if (!(u >= 0.0 && u < UL_TILES_A_SIDE && v >= 0.0 && v < UL_TILES_A_SIDE))
        return UL_TILES;
    within[0] = 2.0 * (u - (int)u) - 1.0;
    within[1] = 2.0 * (v - (int)v) - 1.0;
    const int kind = 2 * (int)row->z + (is_gaussian ? 0 : (int)row->y);
    return (kind * UL_TILES_A_SIDE + (int)u) * UL_TILES_A_SIDE + (int)v;
}

/* The rows of a stretch that have a tile, in the order of their tiles, and those that have none. */
typedef struct {
    uint16_t order[UL_STRETCH_ROWS], numbers[UL_STRETCH_ROWS], rest[UL_STRETCH_ROWS];
    double within[UL_STRETCH_ROWS][2];
    size_t count, rest_count;
} sorted_rows;

static void sort_rows(const ul_task *task, const score_columns *columns, sorted_rows *sorted) {
    const ul_row_model model = task->model;
    const ul_stretch_of_rows *stretch = task->stretch;
    uint16_t next[UL_TILES + 1] = {0};
    for (size_t i = 0; i < stretch->rows; i++)
        next[sorted->numbers[i] =
                 (uint16_t)tile_number(&model, &stretch->inputs[i], sorted->within[i])]++;
    sorted->count = sorted->rest_count = 0;
    for (int number = 0; number <= UL_TILES; number++) {
        const size_t rows = next[number];
        const ul_tile *tile = NULL;
        if (rows > 0 && number < UL_TILES && !(tile = task->table->tiles[number]))
            tile = make_tile(task, columns, number);
        next[number] = tile && tile->terms > 0 ? (uint16_t)sorted->count : UINT16_MAX;
        sorted->count += next[number] == UINT16_MAX ? 0 : rows;
    }
    for (uint16_t i = 0; i < stretch->rows; i++)
        if (next[sorted->numbers[i]] == UINT16_MAX)
            sorted->rest[sorted->rest_count++] = i;
        else
            sorted->order[next[sorted->numbers[i]]++] = i;
}

UL_INLINE void read_tile(const ul_tile *tile, const sorted_rows *sorted, size_t first, size_t end,
                         int vectors, double *scores) {
    for (; first < end; first += UL_LANES) {
        const int lanes = (int)ul_smaller(UL_LANES, end - first);
        const uint16_t *rows = sorted->order + first;
        double at[2][UL_LANES];
        UL_EACH (lane, UL_LANES)
            UL_EACH (c, 2)
                at[c][lane] = sorted->within[rows[lane < lanes ? lane : 0]][c];
        ul_real basis[MOST_TERMS];
        basis_at(UL_AT(at[0], 0), UL_AT(at[1], 0), basis);
        for (int lane = 0; lane < lanes; lane++)
            sum_tile(tile, basis, lane, vectors,
                     (ul_real *)scores + (ptrdiff_t)rows[lane] * vectors);
    }
}

UL_INLINE void read_tiles(const ul_task *task, const sorted_rows *sorted, int vectors) {
    for (size_t first = 0, end = 0; first < sorted->count; first = end) {
        const uint16_t number = sorted->numbers[sorted->order[first]];
        while (end < sorted->count && sorted->numbers[sorted->order[end]] == number)
            end++;
        const ul_tile *next =
            end < sorted->count ? task->table->tiles[sorted->numbers[sorted->order[end]]] : NULL;
        const size_t bytes = next ? (size_t)(next->terms * vectors) * sizeof(ul_real) : 0;
        for (size_t byte = 0; byte < bytes; byte += CACHE_LINE)
            __builtin_prefetch((const char *)next->coefficients + byte);
        read_tile(task->table->tiles[number], sorted, first, end, vectors, task->stretch->scores);
    }
}

static void score_the_rest(const ul_task *task, const uint16_t *rows, size_t count) {
    ul_stretch_of_rows *stretch = task->stretch;
    ul_block block;
    const score_columns columns = columns_of(task, &block);
    for (size_t i = 0; i < count; i++)
        put_row(&block, i, stretch->inputs[rows[i]]);
    score_exactly(task, count, &block);
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < columns.count; k++)
            stretch->scores[rows[i] * columns.padded + k] = columns.of[k][i];
}

/* A score has 3 or 4 numbers, and 12 or 20 with its derivatives. */
#define WITH_CONSTANT_COUNT(columns, STATEMENT)                                                    \
    switch ((columns).count) {                                                                     \
    default: {                                                                                     \
        const int count = 3;                                                                       \
        STATEMENT;                                                                                 \
    } break;                                                                                       \
    case 4: {                                                                                      \
        const int count = 4;                                                                       \
        STATEMENT;                                                                                 \
    } break;                                                                                       \
    case 12: {                                                                                     \
        const int count = 12;                                                                      \
        STATEMENT;                                                                                 \
    } break;                                                                                       \
    case 20: {                                                                                     \
        const int count = 20;                                                                      \
        STATEMENT;                                                                                 \
    } break;                                                                                       \
    }

UL_INLINE int vectors_for(int count) {
    return (count + UL_LANES - 1) / UL_LANES;
}

void ul_score_stretch(const ul_task *task, ul_block *spare) {
    const score_columns columns = columns_of(task, spare);
    sorted_rows sorted;
    sort_rows(task, &columns, &sorted);
    WITH_CONSTANT_COUNT(columns, read_tiles(task, &sorted, vectors_for(count)))
    for (size_t done = 0; done < sorted.rest_count; done += UL_BLOCK_ROWS)
        score_the_rest(task, sorted.rest + done,
                       ul_smaller(UL_BLOCK_ROWS, sorted.rest_count - done));
}

UL_INLINE void transpose(const double *scores, size_t rows, int count,
                         const score_columns *columns) {
    const ptrdiff_t apart = vectors_for(count) * UL_LANES;
    for (size_t i = 0; i < rows; i += UL_LANES, scores += UL_LANES * apart) {
        for (int k = 0; k < count; k++) {
            ul_real lanes = ul_splat(0.0);
            UL_EACH (lane, UL_LANES)
                UL_LANE(lanes, lane) = scores[lane * apart + k];
            UL_AT(columns->of[k], i) = lanes;
        }
    }
}

void ul_take_from_stretch(const ul_task *task, size_t first, ul_block *block) {
    const score_columns columns = columns_of(task, block);
    const double *scores =
        task->stretch->scores + (first - task->stretch->first) * (size_t)columns.padded;
    WITH_CONSTANT_COUNT(columns, transpose(scores, block->rows, count, &columns))
}

/* A block of an ordinary regression: its rows' derivatives, and its information matrix.
 *
 * See "The ordinary fit" in docs/solver.md. */
#include "kernels/cpu/lanewise.h"

/* The sums of a tile fill all but four of the sixteen vector registers. */
enum { TILE_HEIGHT = 4, TILE_WIDTH = 3 };

UL_INLINE void differentiate(ul_family family, size_t rows, const double *y, double *slope,
                             double *root) {
    for (size_t i = 0; i < rows; i += UL_LANES) {
        const ul_real weight = UL_AT(root, i);
        const ul_density density = ul_family_density(
            family, UL_AT(y, i), ul_select(weight > 0.0, UL_AT(slope, i), ul_splat(0.0)), 1.0);
        UL_AT(slope, i) = weight * density.by_index;
        UL_AT(root, i) = ul_sqrt(ul_abs(weight * density.by_index_index));
    }
}

#define DIFFERENTIATE(NAME, name)                                                                  \
    case UL_##NAME:                                                                                \
        differentiate(UL_##NAME, rows, y, slope, root);                                            \
        break;

void ul_glm_rows(ul_family family, size_t rows, const double *y, double *slope, double *root) {
    UL_FOR_FAMILY(family, DIFFERENTIATE);
}

void ul_score_and_scale(double *x, size_t columns, size_t rows, const double *slope,
                        const double *root, double *score) {
    for (size_t j = 0; j < columns; j++, x += UL_BLOCK_ROWS) {
        ul_real sums[UL_ROW_PADDING / UL_LANES] = {0};
        for (size_t first = 0; first < rows; first += UL_ROW_PADDING) {
            UL_EACH (k, UL_ROW_PADDING / UL_LANES) {
                const size_t i = first + (size_t)k * UL_LANES;
                sums[k] += UL_AT(x, i) * UL_AT(slope, i);
                UL_AT(x, i) *= UL_AT(root, i);
            }
        }
        UL_EACH (k, UL_ROW_PADDING / UL_LANES)
            score[j] += ul_lane_sum(sums[k]);
    }
}

/* A tile that passes the last column repeats that one, and drops those sums. */
static void add_tile(const double *x, size_t columns, size_t rows, size_t top, size_t left,
                     double *out) {
    const double *down[TILE_HEIGHT], *across[TILE_WIDTH];
    ul_real sums[TILE_HEIGHT][TILE_WIDTH] = {0};
    UL_EACH (a, TILE_HEIGHT)
        down[a] = x + ul_smaller(top + (size_t)a, columns - 1) * UL_BLOCK_ROWS;
    UL_EACH (b, TILE_WIDTH)
        across[b] = x + ul_smaller(left + (size_t)b, columns - 1) * UL_BLOCK_ROWS;
    for (size_t i = 0; i < rows; i += UL_LANES)
        UL_EACH (a, TILE_HEIGHT)
            UL_EACH (b, TILE_WIDTH)
                sums[a][b] += UL_AT(down[a], i) * UL_AT(across[b], i);
    UL_EACH (a, TILE_HEIGHT)
        UL_EACH (b, TILE_WIDTH)
            if (top + (size_t)a <= left + (size_t)b && left + (size_t)b < columns)
                out[(left + (size_t)b) * columns + top + (size_t)a] += ul_lane_sum(sums[a][b]);
}

void ul_add_squares(const double *x, size_t columns, size_t rows, double *out) {
    for (size_t left = 0; left < columns; left += TILE_WIDTH)
        for (size_t top = 0; top < ul_smaller(left + TILE_WIDTH, columns); top += TILE_HEIGHT)
            add_tile(x, columns, rows, top, left, out);
}

/* A row's score when outcome and treatment are both binary. The Fredholm matrix then has rank 4,
 * and the Tikhonov solution needs only the 4 x 4 matrix B of one cell's chance given another's U:
 *
 *     t = v . s,    v = row `observed` of alpha (B B + alpha I)^-1,    B = diag(1 / g) H
 *
 * Cell 2 z + y is the outcome (z, y). Derivatives are by the indexes of the three coins.
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/binary_sums.h"

typedef struct {
    ul_real at[UL_CELLS][UL_CELLS];
} ul_cell_matrix;

typedef struct {
    ul_real at[UL_CELLS];
} ul_cell_vector;

/* Each cell's observed-data score s, and B with its derivatives. */
typedef struct {
    ul_cell_vector inverse_mass, score_y, score_z;
    ul_cell_matrix b, b_slope[UL_COINS];
} ul_cell_system;

UL_INLINE void ul_normalise_cells(const ul_cell_sums *sums, bool slopes, ul_cell_system *system) {
    UL_EACH (c, UL_CELLS) {
        ul_real gram[UL_CELLS];
        UL_EACH (e, UL_CELLS)
            gram[e] = sums->scale[e] * (c < e ? sums->gram[c][e] : sums->gram[e][c]);
        const ul_real inverse = 1.0 / ((gram[0] + gram[1]) + (gram[2] + gram[3]));
        system->inverse_mass.at[c] = inverse;
        system->score_y.at[c] = sums->by_y[c] * inverse;
        system->score_z.at[c] = sums->by_z[c] * inverse;
        UL_EACH (e, UL_CELLS) {
            const ul_real b = system->b.at[c][e] = gram[e] * inverse;
            UL_EACH (coin, slopes ? UL_COINS : 0) {
                ul_real slope =
                    sums->scale[e] * inverse *
                    (c < e ? sums->gram_slope[coin][c][e] : sums->gram_slope[coin][e][c]);
                if (ul_cell_tosses(c, coin))
                    slope -= b * (coin == UL_COIN_TREATMENT ? system->score_z.at[c]
                                                            : system->score_y.at[c]);
                system->b_slope[coin].at[c][e] = slope;
            }
        }
    }
}

UL_INLINE ul_cell_vector ul_times_matrix(const ul_cell_vector *v, const ul_cell_matrix *matrix) {
    ul_cell_vector product;
    UL_EACH (e, UL_CELLS) {
        product.at[e] = v->at[0] * matrix->at[0][e];
        UL_EACH (c, UL_CELLS - 1)
            product.at[e] += v->at[c + 1] * matrix->at[c + 1][e];
    }
    return product;
}

/* L U of B B + alpha I, with the pivots inverted. A diagonal similarity makes the matrix positive
 * definite, so no pivoting is needed. */
UL_INLINE ul_cell_matrix ul_factor_tikhonov(const ul_cell_matrix *b, double alpha) {
    ul_cell_matrix lu;
    UL_EACH (c, UL_CELLS)
        UL_EACH (e, UL_CELLS) {
            lu.at[c][e] = c == e ? b->at[c][0] * b->at[0][e] + alpha : b->at[c][0] * b->at[0][e];
            UL_EACH (k, UL_CELLS - 1)
                lu.at[c][e] += b->at[c][k + 1] * b->at[k + 1][e];
        }
    UL_EACH (k, UL_CELLS) {
        lu.at[k][k] = 1.0 / lu.at[k][k];
        UL_EACH (c, UL_CELLS - 1 - k) {
            const ul_real multiple = lu.at[k + 1 + c][k] *= lu.at[k][k];
            UL_EACH (e, UL_CELLS - 1 - k)
                lu.at[k + 1 + c][k + 1 + e] -= multiple * lu.at[k][k + 1 + e];
        }
    }
    return lu;
}

/* v (L U)^-1 */
UL_INLINE ul_cell_vector ul_over_matrix(ul_cell_vector v, const ul_cell_matrix *lu) {
    UL_EACH (e, UL_CELLS) {
        UL_EACH (c, e)
            v.at[e] -= v.at[c] * lu->at[c][e];
        v.at[e] *= lu->at[e][e];
    }
    UL_EACH (back, UL_CELLS)
        UL_EACH (e, UL_CELLS - 1 - back)
            v.at[e] -= v.at[UL_CELLS - 1 - back] * lu->at[UL_CELLS - 1 - back][e];
    return v;
}

/* Turns `v` from the indicator of the observed cell into the weights of t. */
UL_INLINE void ul_tikhonov_weights(const ul_cell_system *system, double alpha, bool slopes,
                                   ul_cell_vector *v, ul_cell_vector *v_slope) {
    const ul_cell_matrix lu = ul_factor_tikhonov(&system->b, alpha);
    UL_EACH (c, UL_CELLS)
        v->at[c] *= alpha;
    *v = ul_over_matrix(*v, &lu);
    const ul_cell_vector v_b = ul_times_matrix(v, &system->b);
    UL_EACH (coin, slopes ? UL_COINS : 0) {
        const ul_cell_vector v_db = ul_times_matrix(v, &system->b_slope[coin]);
        const ul_cell_vector v_b_db = ul_times_matrix(&v_b, &system->b_slope[coin]);
        ul_cell_vector change = ul_times_matrix(&v_db, &system->b);
        UL_EACH (c, UL_CELLS)
            change.at[c] = -change.at[c] - v_b_db.at[c];
        v_slope[coin] = ul_over_matrix(change, &lu);
    }
}

UL_INLINE ul_real ul_trace(const ul_cell_matrix *matrix) {
    return (matrix->at[0][0] + matrix->at[1][1]) + (matrix->at[2][2] + matrix->at[3][3]);
}

/* With two support points B has eigenvalues 1, mu, 0, 0, and s has no part along the first. So
 * t = s - B s mu / (mu^2 + alpha), which holds at alpha = 0 too. */
UL_INLINE void ul_two_point_weights(const ul_cell_system *system, double alpha, bool slopes,
                                    ul_cell_vector *v, ul_cell_vector *v_slope) {
    const ul_real mu = ul_trace(&system->b) - 1.0, inverse = 1.0 / (mu * mu + alpha);
    const ul_real filter = mu * inverse, filter_by_mu = (alpha - mu * mu) * inverse * inverse;
    const ul_cell_vector b_row = ul_times_matrix(v, &system->b);
    UL_EACH (coin, slopes ? UL_COINS : 0) {
        const ul_cell_vector db_row = ul_times_matrix(v, &system->b_slope[coin]);
        const ul_real filter_slope = filter_by_mu * ul_trace(&system->b_slope[coin]);
        UL_EACH (c, UL_CELLS)
            v_slope[coin].at[c] = -filter * db_row.at[c] - filter_slope * b_row.at[c];
    }
    UL_EACH (c, UL_CELLS)
        v->at[c] -= filter * b_row.at[c];
}

/* v . s by coin. Only a cell's own arm has an outcome score in it. */
UL_INLINE void ul_weigh_scores(const ul_cell_vector *v, const ul_cell_vector *y_part,
                               const ul_cell_vector *z_part, ul_real *by_coin) {
    const ul_real *w = v->at, *y = y_part->at, *z = z_part->at;
    by_coin[UL_COIN_UNTREATED] = w[0] * y[0] + w[1] * y[1];
    by_coin[UL_COIN_TREATED] = w[2] * y[2] + w[3] * y[3];
    by_coin[UL_COIN_TREATMENT] = w[0] * z[0] + w[1] * z[1] + w[2] * z[2] + w[3] * z[3];
}

/* slope[j][i] += v . (d s_i / d coin j) */
UL_INLINE void ul_add_score_slopes(const ul_cell_sums *sums, const ul_cell_system *system,
                                   const ul_cell_vector *v, ul_real slope[UL_COINS][UL_COINS]) {
    UL_EACH (c, UL_CELLS) {
        const int arm = c / 2;
        const ul_real inverse = system->inverse_mass.at[c];
        const ul_real y = system->score_y.at[c], z = system->score_z.at[c];
        const ul_real mixed = sums->by_yz[c] * inverse - y * z;
        slope[arm][arm] += v->at[c] * (sums->by_yy[c] * inverse - y * y);
        slope[arm][UL_COIN_TREATMENT] += v->at[c] * mixed;
        slope[UL_COIN_TREATMENT][arm] += v->at[c] * mixed;
        slope[UL_COIN_TREATMENT][UL_COIN_TREATMENT] +=
            v->at[c] * (sums->by_zz[c] * inverse - z * z);
    }
}

/* The outcome index moves both outcome coins, and the effect only the treated one. */
UL_INLINE ul_real ul_coins_to_parameter(const ul_real *by_coin, int parameter) {
    return parameter == UL_OUTCOME_INDEX ? by_coin[0] + by_coin[1] : by_coin[parameter];
}

/* `product_odds` is the model's; it and `slopes` should be constants. */
UL_INLINE void ul_binary_score(const ul_row_model *model, const ul_row *row, bool product_odds,
                               bool slopes, ul_score *score) {
    ul_cell_sums sums;
    ul_cell_system system;
    if (product_odds)
        ul_sum_logit_cells(model, row, slopes, &sums);
    else
        ul_sum_any_cells(model, row, slopes, &sums);
    ul_normalise_cells(&sums, slopes, &system);

    const ul_real z = row->z, y = row->y;
    ul_cell_vector v = {{(1.0 - z) * (1.0 - y), (1.0 - z) * y, z * (1.0 - y), z * y}};
    ul_cell_vector v_slope[UL_COINS];
    UL_EACH (coin, UL_COINS)
        UL_EACH (c, UL_CELLS)
            v_slope[coin].at[c] = ul_splat(0.0);
    if (!isinf(model->alpha)) {
        if (model->points == 2)
            ul_two_point_weights(&system, model->alpha, slopes, &v, v_slope);
        else
            ul_tikhonov_weights(&system, model->alpha, slopes, &v, v_slope);
    }

    ul_real value[UL_COINS], slope[UL_COINS][UL_COINS];
    ul_weigh_scores(&v, &system.score_y, &system.score_z, value);
    UL_EACH (i, UL_COINS)
        score->value[i] = ul_coins_to_parameter(value, i);
    if (!slopes)
        return;
    UL_EACH (coin, UL_COINS)
        ul_weigh_scores(&v_slope[coin], &system.score_y, &system.score_z, slope[coin]);
    ul_add_score_slopes(&sums, &system, &v, slope);
    UL_EACH (i, UL_COINS) {
        const ul_real by_coin[UL_COINS] = {ul_coins_to_parameter(slope[0], i),
                                           ul_coins_to_parameter(slope[1], i),
                                           ul_coins_to_parameter(slope[2], i)};
        UL_EACH (j, UL_COINS)
            score->slope[i][j] = ul_coins_to_parameter(by_coin, j);
    }
}

/* A row's score when outcome and treatment are both binary. The Fredholm matrix then has rank 4,
 * and the Tikhonov solution needs only the 4 x 4 matrix B of one cell's chance given another's U:
 *
 *     t = v . s,    v = row `observed` of alpha (B B + alpha I)^-1,    B = diag(1 / g) H
 *
 * Cell 2 z + y is the outcome (z, y). Derivatives are by the indexes of the three coins. */
#pragma once

#include "kernels/row.h"

enum { UL_CELLS = 4 };

/* For each side of a coin: its chance f up to a factor that is the same at every U, f'/f, f''/f. */
typedef struct {
    ul_real chance[2], first[2], second[2];
} ul_coin;

/* A coin's index before U's term, in the form that its tosses need. */
typedef struct {
    ul_real index, odds;
    ul_real peak[2]; /* the exponent divided out of each side's chance */
} ul_coin_base;

/* Sums over the working law, with F a cell's chance. */
typedef struct {
    ul_real gram[UL_CELLS][UL_CELLS];                 /* F F', upper triangle */
    ul_real gram_slope[UL_COINS][UL_CELLS][UL_CELLS]; /* its derivatives */
    ul_real by_y[UL_CELLS], by_z[UL_CELLS];           /* dF by the cell's own two coins */
    ul_real by_yy[UL_CELLS], by_yz[UL_CELLS], by_zz[UL_CELLS];
    ul_real scale[UL_CELLS]; /* the factor left out of F */
} ul_cell_sums;

typedef struct {
    ul_real at[UL_CELLS][UL_CELLS];
} ul_cell_matrix;

typedef struct {
    ul_real at[UL_CELLS];
} ul_cell_vector;

UL_INLINE bool ul_cell_tosses(int cell, int coin) {
    return coin == UL_COIN_TREATMENT || coin == cell / 2;
}

UL_INLINE int ul_cell_side(int cell, int coin) {
    return coin == UL_COIN_TREATMENT ? cell / 2 : cell % 2;
}

UL_INLINE ul_family ul_coin_family(const ul_row_model *model, int coin) {
    return coin == UL_COIN_TREATMENT ? model->treatment : model->outcome;
}

UL_INLINE ul_coin_base ul_coin_base_of(const ul_row_model *model, int coin, ul_real index,
                                       bool product_odds) {
    ul_coin_base base = {index, ul_splat(1.0), {ul_splat(0.0), ul_splat(0.0)}};
    const ul_real middle = index + model->middle[coin];
    if (product_odds) {
        const ul_real bound = ul_splat(model->half_span[coin] + UL_SATURATED_INDEX);
        base.odds = ul_exp(ul_at_most(ul_at_least(middle, -bound), bound));
        return base;
    }
    UL_EACH (side, 2) {
        const ul_real likeliest = middle + (2.0 * side - 1.0) * model->half_span[coin];
        base.peak[side] =
            ul_family_density(ul_coin_family(model, coin), ul_splat(side), likeliest, 1.0).exponent;
    }
    return base;
}

/* exp(e + c u) = exp(e) exp(c u), and one division serves all three coins. */
UL_INLINE void ul_toss_logit_coins(const ul_coin_base *base, const ul_point *point,
                                   ul_coin *coins) {
    ul_real odds[UL_COINS], total[UL_COINS];
    UL_EACH (coin, UL_COINS) {
        odds[coin] = base[coin].odds * point->odds[coin];
        total[coin] = 1.0 + odds[coin];
    }
    const ul_real pair = total[0] * total[1], all = 1.0 / (pair * total[2]), both = all * total[2];
    const ul_real tails[UL_COINS] = {both * total[1], both * total[0], all * pair};
    UL_EACH (coin, UL_COINS) {
        const ul_real no = tails[coin], yes = odds[coin] * no;
        const ul_coin tossed = {{no, yes}, {-yes, no}, {yes * (yes - no), -no * (yes - no)}};
        coins[coin] = tossed;
    }
}

UL_INLINE void ul_toss_any_coins(const ul_row_model *model, const ul_coin_base *base,
                                 const ul_point *point, ul_coin *coins) {
    const double slope[UL_COINS] = {model->c.delta, model->c.delta + model->c.interaction,
                                    model->c.gamma};
    UL_EACH (coin, UL_COINS) {
        const ul_real index = base[coin].index + slope[coin] * point->u;
        UL_EACH (side, 2) {
            const ul_density at =
                ul_family_density(ul_coin_family(model, coin), ul_splat(side), index, 1.0);
            /* The floor keeps a product of four chances from underflowing. */
            const ul_real exponent =
                ul_at_least(at.exponent - base[coin].peak[side], ul_splat(-150.0));
            coins[coin].chance[side] = at.factor * ul_exp(exponent);
            coins[coin].first[side] = at.by_index;
            coins[coin].second[side] = at.by_index * at.by_index + at.by_index_index;
        }
    }
}

UL_INLINE void ul_add_support_point(const ul_coin *coins, double prior, bool slopes,
                                    ul_cell_sums *sums) {
    const ul_coin *treatment = &coins[UL_COIN_TREATMENT];
    ul_real chance[UL_CELLS];
    UL_EACH (c, UL_CELLS)
        chance[c] = treatment->chance[c / 2] * coins[c / 2].chance[c % 2];

    UL_EACH (c, UL_CELLS) {
        const int z = c / 2, y = c % 2;
        const ul_real mass = prior * chance[c], mass_by_y = mass * coins[z].first[y];
        sums->by_y[c] += mass_by_y;
        sums->by_z[c] += mass * treatment->first[z];
        if (slopes) {
            sums->by_yy[c] += mass * coins[z].second[y];
            sums->by_yz[c] += mass_by_y * treatment->first[z];
            sums->by_zz[c] += mass * treatment->second[z];
        }
        UL_EACH (e, UL_CELLS) {
            if (e < c)
                continue;
            const ul_real product = mass * chance[e];
            sums->gram[c][e] += product;
            UL_EACH (coin, slopes ? UL_COINS : 0) {
                const ul_real own = coins[coin].first[ul_cell_side(c, coin)];
                const ul_real other = coins[coin].first[ul_cell_side(e, coin)];
                if (ul_cell_tosses(c, coin) && ul_cell_tosses(e, coin))
                    sums->gram_slope[coin][c][e] += product * (own + other);
                else if (ul_cell_tosses(c, coin) || ul_cell_tosses(e, coin))
                    sums->gram_slope[coin][c][e] +=
                        product * (ul_cell_tosses(c, coin) ? own : other);
            }
        }
    }
}

UL_INLINE void ul_sum_cells(const ul_row_model *model, const ul_row *row, bool product_odds,
                            bool slopes, ul_cell_sums *sums) {
    const ul_real index[UL_COINS] = {row->outcome_index, row->outcome_index + model->beta,
                                     row->treatment_index};
    ul_coin_base base[UL_COINS];
    UL_EACH (coin, UL_COINS)
        base[coin] = ul_coin_base_of(model, coin, index[coin], product_odds);

    const ul_real zero = ul_splat(0.0);
    UL_EACH (c, UL_CELLS) {
        sums->scale[c] =
            product_odds ? ul_splat(1.0)
                         : ul_exp(base[UL_COIN_TREATMENT].peak[c / 2] + base[c / 2].peak[c % 2]);
        sums->by_y[c] = sums->by_z[c] = sums->by_yy[c] = sums->by_yz[c] = sums->by_zz[c] = zero;
        UL_EACH (e, UL_CELLS) {
            sums->gram[c][e] = zero;
            UL_EACH (coin, UL_COINS)
                sums->gram_slope[coin][c][e] = zero;
        }
    }
    for (int k = 0; k < model->points; k++) {
        ul_coin coins[UL_COINS];
        if (product_odds)
            ul_toss_logit_coins(base, &model->point[k], coins);
        else
            ul_toss_any_coins(model, base, &model->point[k], coins);
        ul_add_support_point(coins, model->point[k].prior, slopes, sums);
    }
}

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
    ul_sum_cells(model, row, product_odds, slopes, &sums);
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

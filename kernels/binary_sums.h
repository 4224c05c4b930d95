/* The sums over the working law from which binary_row.h solves a row. Cell 2 z + y is the outcome
 * (z, y), with chance F. Derivatives are by the indexes of the row's three coins.
 *
 *     g = sum pi F        H = sum pi F F'        g s = sum pi F r
 *
 * See "A row's score" in docs/method.md. */
#pragma once

#include "kernels/row.h"

enum { UL_CELLS = 4 };

typedef struct {
    ul_real gram[UL_CELLS][UL_CELLS];                 /* F F', upper triangle */
    ul_real gram_slope[UL_COINS][UL_CELLS][UL_CELLS]; /* its derivatives */
    ul_real by_y[UL_CELLS], by_z[UL_CELLS];           /* dF by the cell's own two coins */
    ul_real by_yy[UL_CELLS], by_yz[UL_CELLS], by_zz[UL_CELLS];
    ul_real scale[UL_CELLS]; /* a factor, the same at every U, that is left out of F */
} ul_cell_sums;

UL_INLINE bool ul_cell_tosses(int cell, int coin) {
    return coin == UL_COIN_TREATMENT || coin == cell / 2;
}

UL_INLINE int ul_cell_side(int cell, int coin) {
    return coin == UL_COIN_TREATMENT ? cell / 2 : cell % 2;
}

UL_INLINE ul_real ul_coin_index(const ul_row_model *model, const ul_row *row, int coin) {
    if (coin == UL_COIN_TREATMENT)
        return row->treatment_index;
    return coin == UL_COIN_TREATED ? row->outcome_index + model->beta : row->outcome_index;
}

UL_INLINE void ul_clear_cell_sums(ul_cell_sums *sums) {
    const ul_real zero = ul_splat(0.0);
    UL_EACH (c, UL_CELLS) {
        sums->scale[c] = ul_splat(1.0);
        sums->by_y[c] = sums->by_z[c] = sums->by_yy[c] = sums->by_yz[c] = sums->by_zz[c] = zero;
        UL_EACH (e, UL_CELLS) {
            sums->gram[c][e] = zero;
            UL_EACH (coin, UL_COINS)
                sums->gram_slope[coin][c][e] = zero;
        }
    }
}

/* ---- Any binary families. Each side of a coin is scaled by its largest chance over U. ---- */

/* For each side: its scaled chance f, f' / f and f'' / f. */
typedef struct {
    ul_real chance[2], first[2], second[2];
} ul_coin;

UL_INLINE ul_density ul_coin_density(const ul_row_model *model, int coin, int side, ul_real index) {
    return ul_family_density(coin == UL_COIN_TREATMENT ? model->treatment : model->outcome,
                             ul_splat(side), index, 1.0);
}

UL_INLINE ul_coin ul_toss_coin(const ul_row_model *model, int coin, ul_real index,
                               const ul_real peak[2]) {
    ul_coin tossed;
    UL_EACH (side, 2) {
        const ul_density at = ul_coin_density(model, coin, side, index);
        /* The floor keeps a product of four chances from underflowing. */
        tossed.chance[side] =
            at.factor * ul_exp(ul_at_least(at.exponent - peak[side], ul_splat(-150.0)));
        tossed.first[side] = at.by_index;
        tossed.second[side] = at.by_index * at.by_index + at.by_index_index;
    }
    return tossed;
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

UL_INLINE void ul_sum_any_cells(const ul_row_model *model, const ul_row *row, bool slopes,
                                ul_cell_sums *sums) {
    const double slope[UL_COINS] = {model->c.delta, model->c.delta + model->c.interaction,
                                    model->c.gamma};
    ul_real peak[UL_COINS][2];
    UL_EACH (coin, UL_COINS)
        UL_EACH (side, 2) {
            const double likeliest =
                model->middle[coin] + (2.0 * side - 1.0) * model->half_span[coin];
            peak[coin][side] =
                ul_coin_density(model, coin, side, ul_coin_index(model, row, coin) + likeliest)
                    .exponent;
        }
    ul_clear_cell_sums(sums);
    for (int k = 0; k < model->points; k++) {
        ul_coin coins[UL_COINS];
        UL_EACH (coin, UL_COINS)
            coins[coin] = ul_toss_coin(
                model, coin, ul_coin_index(model, row, coin) + slope[coin] * model->point[k].u,
                peak[coin]);
        ul_add_support_point(coins, model->point[k].prior, slopes, sums);
    }
    UL_EACH (c, UL_CELLS)
        sums->scale[c] = ul_exp(peak[UL_COIN_TREATMENT][c / 2] + peak[c / 2][c % 2]);
}

/* ---- Two logit parts. A coin with chances (q, p) has slopes (-p q, p q), so the two sides share
 * their sums; and exp(e + c u) = exp(e) exp(c u), so a row needs no exponential for each U. ---- */

/* Support points tossed at a time. Their divisions then overlap, and each of the two loops over
 * them has few enough sums to keep in registers. A GPU thread has registers to spare. */
enum { UL_TOSSES = UL_LANES == 1 ? 1 : 16 };

typedef struct {
    ul_real side[UL_COINS][2];
} ul_toss;

typedef struct {
    ul_real treated[UL_CELLS][UL_CELLS]; /* F F' times the chance of treatment, upper triangle */
    ul_real turning[2][UL_CELLS];        /* an arm's dF[y = 1] by its outcome coin, times each F */
} ul_logit_sums;

/* One division serves all three coins. */
UL_INLINE ul_toss ul_toss_logit_coins(const ul_real *base_odds, const ul_point *point) {
    ul_real odds[UL_COINS], total[UL_COINS];
    UL_EACH (coin, UL_COINS) {
        odds[coin] = base_odds[coin] * point->odds[coin];
        total[coin] = 1.0 + odds[coin];
    }
    const ul_real pair = total[0] * total[1], all = 1.0 / (pair * total[2]), both = all * total[2];
    const ul_real no[UL_COINS] = {both * total[1], both * total[0], all * pair};
    const ul_toss toss = {
        {{no[0], odds[0] * no[0]}, {no[1], odds[1] * no[1]}, {no[2], odds[2] * no[2]}}};
    return toss;
}

UL_INLINE ul_real ul_cell_chance(const ul_toss *toss, int cell) {
    return toss->side[UL_COIN_TREATMENT][cell / 2] * toss->side[cell / 2][cell % 2];
}

UL_INLINE void ul_add_logit_gram(const ul_toss *toss, double prior, bool slopes, ul_cell_sums *sums,
                                 ul_logit_sums *logit) {
    const ul_real *treatment = toss->side[UL_COIN_TREATMENT];
    UL_EACH (c, UL_CELLS) {
        const ul_real mass = prior * ul_cell_chance(toss, c), treated = mass * treatment[1];
        UL_EACH (later, UL_CELLS - c) {
            sums->gram[c][c + later] += mass * ul_cell_chance(toss, c + later);
            if (slopes)
                logit->treated[c][c + later] += treated * ul_cell_chance(toss, c + later);
        }
        sums->by_z[c] += c / 2 ? mass * treatment[0] : -treated;
    }
}

/* Of the sums by an outcome coin, this adds to those of y = 1 alone. */
UL_INLINE void ul_add_logit_slopes(const ul_toss *toss, double prior, bool slopes,
                                   ul_cell_sums *sums, ul_logit_sums *logit) {
    const ul_real *treatment = toss->side[UL_COIN_TREATMENT];
    const ul_real spread = prior * treatment[0] * treatment[1],
                  bend = spread * (treatment[0] - treatment[1]);
    UL_EACH (z, 2) {
        const ul_real *outcome = toss->side[z];
        const ul_real variance = outcome[0] * outcome[1], turn = prior * treatment[z] * variance;
        sums->by_y[2 * z + 1] += turn;
        if (!slopes)
            continue;
        sums->by_yy[2 * z + 1] += turn * (outcome[0] - outcome[1]);
        sums->by_yz[2 * z + 1] += (z ? spread : -spread) * variance;
        UL_EACH (y, 2)
            sums->by_zz[2 * z + y] += (z ? bend : -bend) * outcome[y];
        UL_EACH (e, UL_CELLS)
            logit->turning[z][e] += turn * ul_cell_chance(toss, e);
    }
}

UL_INLINE void ul_complete_logit_sums(const ul_logit_sums *logit, bool slopes, ul_cell_sums *sums) {
    UL_EACH (z, 2) {
        sums->by_y[2 * z] = -sums->by_y[2 * z + 1];
        sums->by_yy[2 * z] = -sums->by_yy[2 * z + 1];
        sums->by_yz[2 * z] = -sums->by_yz[2 * z + 1];
    }
    UL_EACH (c, slopes ? UL_CELLS : 0)
        UL_EACH (later, UL_CELLS - c) {
            const int e = c + later, treated_cells = c / 2 + e / 2;
            sums->gram_slope[UL_COIN_TREATMENT][c][e] =
                (double)treated_cells * sums->gram[c][e] - 2.0 * logit->treated[c][e];
            sums->gram_slope[c / 2][c][e] =
                c % 2 ? logit->turning[c / 2][e] : -logit->turning[c / 2][e];
            sums->gram_slope[e / 2][c][e] +=
                e % 2 ? logit->turning[e / 2][c] : -logit->turning[e / 2][c];
        }
}

UL_INLINE void ul_sum_logit_cells(const ul_row_model *model, const ul_row *row, bool slopes,
                                  ul_cell_sums *sums) {
    ul_real odds[UL_COINS];
    UL_EACH (coin, UL_COINS) {
        const ul_real bound = ul_splat(model->half_span[coin] + UL_SATURATED_INDEX);
        odds[coin] = ul_exp(ul_at_most(
            ul_at_least(ul_coin_index(model, row, coin) + model->middle[coin], -bound), bound));
    }
    ul_logit_sums logit;
    ul_clear_cell_sums(sums);
    UL_EACH (c, UL_CELLS) {
        logit.turning[0][c] = logit.turning[1][c] = ul_splat(0.0);
        UL_EACH (e, UL_CELLS)
            logit.treated[c][e] = ul_splat(0.0);
    }
    for (int first = 0; first < model->points; first += UL_TOSSES) {
        const ul_point *point = model->point + first;
        const int count = model->points - first < UL_TOSSES ? model->points - first : UL_TOSSES;
        ul_toss tosses[UL_TOSSES];
        UL_ROLLED for (int k = 0; k < count; k++) tosses[k] = ul_toss_logit_coins(odds, &point[k]);
        UL_ROLLED for (int k = 0; k < count; k++)
            ul_add_logit_gram(&tosses[k], point[k].prior, slopes, sums, &logit);
        UL_ROLLED for (int k = 0; k < count; k++)
            ul_add_logit_slopes(&tosses[k], point[k].prior, slopes, sums, &logit);
    }
    ul_complete_logit_sums(&logit, slopes, sums);
}

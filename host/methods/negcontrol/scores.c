/* Each estimator's equations and terms at one row, for the stack. The task is an ul_nc_task. */
#include "host/methods/negcontrol/models.h"

/* eR */
static double ratio_residual(const ul_nc_row *row) {
    double residual = row->y - ul_nc_baseline_y(row, row->a);
    for (size_t j = 0; j < row->kw; j++)
        residual -= ul_nc_ratio(row, row->a)[j] * ul_nc_w_residual(row, 0, j);
    return residual;
}

static void exposure_equations(const ul_nc_row *row, double *const *factors) {
    *factors[UL_NC_TREATMENT] = (double)row->a - ul_nc_arm_chance(row, 1);
    for (size_t j = 0; j < row->kz; j++)
        factors[UL_NC_EXPOSURE][j] = (row->z == j + 1) - ul_nc_level_chance(row, row->a, j + 1);
}

/* [C], and [W0] if there is a baseline. */
static void centred_w_equations(const ul_nc_row *row, double *const *factors) {
    for (size_t j = 0; j < row->kw; j++) {
        const double residual = ul_nc_w_residual(row, row->z, j);
        if (row->fitted[UL_NC_W_BASELINE])
            factors[UL_NC_W_BASELINE][j] = row->a == 0 && row->z == 0 ? residual : 0.0;
        for (size_t block = 0; block < row->blocks; block++)
            factors[UL_NC_CONTRASTS][j * row->blocks + block] =
                ul_nc_centred_block(row, block) * residual;
    }
}

/* [Wall] */
static void joint_w_equations(const ul_nc_row *row, double *const *factors) {
    const double *baseline = row->fitted[UL_NC_W_BASELINE];
    double *residuals = factors[UL_NC_W_BASELINE], total = 0.0, rest = 1.0;
    for (size_t j = 0; j < row->kw; j++) {
        total += residuals[j] = ul_nc_w_residual(row, row->z, j);
        rest -= baseline[j];
    }
    for (size_t j = 0; j < row->kw; j++) {
        const double scaled =
            row->task->study->logit_w ? residuals[j] / baseline[j] + total / rest : residuals[j];
        for (size_t block = 0; block < row->blocks; block++)
            factors[UL_NC_CONTRASTS][j * row->blocks + block] =
                ul_nc_block_value(row, block) * scaled;
    }
}

/* [Yall] */
static void joint_y_equations(const ul_nc_row *row, double *const *factors) {
    const double baseline = ul_nc_baseline_y(row, row->a),
                 variance = row->task->study->logit_y ? baseline * (1.0 - baseline) : 1.0,
                 residual = row->y - ul_nc_mean_y(row, row->a, row->z);
    *factors[UL_NC_Y_BASELINE] = residual;
    for (size_t j = 0; j < row->kz; j++)
        factors[UL_NC_RATIO][j] = row->z == j + 1 ? residual / variance : 0.0;
}

/* [R], and [Y0] if there is a baseline. */
static void ratio_equations(const ul_nc_row *row, double *const *factors) {
    const double residual = ratio_residual(row);
    if (row->fitted[UL_NC_Y_BASELINE])
        *factors[UL_NC_Y_BASELINE] = row->z == 0 ? row->y - ul_nc_baseline_y(row, row->a) : 0.0;
    for (size_t j = 0; j < row->kz; j++)
        factors[UL_NC_RATIO][j] = ul_nc_ratio_instrument(row, j) * residual;
}

/* f(0 | Z) and f(1 | Z), and as the value s. */
static double signed_weight(const ul_nc_row *row, double given_z[2]) {
    const double untreated = ul_nc_cell_chance(row, 0, row->z),
                 treated = ul_nc_cell_chance(row, 1, row->z);
    given_z[0] = untreated / (untreated + treated);
    given_z[1] = treated / (untreated + treated);
    return (row->a ? 1.0 : -1.0) / given_z[row->a];
}

/* Rbar . (GW - mW(A, Z)) */
static double converted_residual(const ul_nc_row *row, const double given_z[2]) {
    double sum = 0.0;
    for (size_t j = 0; j < row->kw; j++)
        sum += (ul_nc_ratio(row, 1)[j] * given_z[0] + ul_nc_ratio(row, 0)[j] * given_z[1]) *
               ul_nc_w_residual(row, row->z, j);
    return sum;
}

/* q */
static double bias_weight(const ul_nc_row *row) {
    const size_t other = 1 - row->a;
    double solution[UL_NC_MOST], contrast = 0.0;
    for (size_t j = 0; j < row->kw; j++) {
        solution[j] = 0.0;
        for (size_t z = 0; z <= row->kz; z++)
            solution[j] += ul_nc_a_effect(row, z, j) * ul_nc_level_chance(row, other, z);
    }
    ul_nc_solve(row, row->a, false, solution);
    for (size_t j = 0; j < row->kw; j++)
        contrast += ((row->z == j + 1) - (row->z == 0)) * solution[j];
    return contrast * ul_nc_arm_chance(row, other) / ul_nc_cell_chance(row, row->a, row->z);
}

/* ratio . dW(Z) */
static double converted_effect(const ul_nc_row *row, const double *ratio) {
    double sum = 0.0;
    for (size_t j = 0; j < row->kw; j++)
        sum += ratio[j] * ul_nc_a_effect(row, row->z, j);
    return sum;
}

/* dY(Z) */
static double adjusted_effect(const ul_nc_row *row) {
    return ul_nc_mean_y(row, 1, row->z) - ul_nc_mean_y(row, 0, row->z);
}

static double plug_in_bias(const ul_nc_row *row, double *work) {
    if (row->task->study->pseudo_inverse)
        return adjusted_effect(row) - ul_nc_bridged_effect(row, work, NULL);
    double ratio[UL_NC_MOST];
    memcpy(ratio, ul_nc_ratio(row, 1 - row->a), row->kz * sizeof *ratio);
    ul_nc_solve(row, 1 - row->a, true, ratio);
    return converted_effect(row, ratio);
}

static void score(const ul_nc_row *row, const ul_stack_row *stacked) {
    double *const *factors = stacked->factors;
    double *confounded = &stacked->targets[UL_NC_CONFOUNDED], *bias = &stacked->targets[UL_NC_BIAS];
    double given_z[2] = {0.0, 0.0}, s = 0.0;
    if (row->fitted[UL_NC_TREATMENT]) {
        exposure_equations(row, factors);
        s = signed_weight(row, given_z);
    }
    switch (row->task->estimator) {
    case UL_NC_GEST:
        ratio_equations(row, factors);
        *confounded = s * row->y;
        *bias = s * converted_residual(row, given_z);
        break;
    case UL_NC_IPW:
        centred_w_equations(row, factors);
        *confounded = s * row->y;
        *bias = bias_weight(row) * row->y;
        break;
    case UL_NC_OR:
        joint_w_equations(row, factors);
        ratio_equations(row, factors);
        *confounded = adjusted_effect(row);
        *bias = converted_effect(row, ul_nc_ratio(row, 1 - row->a));
        break;
    case UL_NC_MLE:
        joint_w_equations(row, factors);
        joint_y_equations(row, factors);
        *confounded = adjusted_effect(row);
        *bias = plug_in_bias(row, stacked->work);
        break;
    default:
        centred_w_equations(row, factors);
        ratio_equations(row, factors);
        *confounded = adjusted_effect(row) + s * (row->y - ul_nc_mean_y(row, row->a, row->z));
        *bias = converted_effect(row, ul_nc_ratio(row, 1 - row->a)) +
                s * converted_residual(row, given_z) + bias_weight(row) * ratio_residual(row);
    }
}

/* Binary controls get a copy of their own, in which the loops over levels vanish. */
__attribute__((flatten)) void ul_nc_score_row(const void *task, const ul_stack_row *stacked) {
    const ul_nc_row row = ul_nc_row_of(task, stacked);
    if (row.kz == 1 && row.kw == 1)
        score(&row, stacked);
    else
        score(&row, stacked);
}

void ul_nc_inspect_row(const void *task, const ul_stack_row *stacked) {
    const ul_nc_row row = ul_nc_row_of(task, stacked);
    const ul_nc_estimator estimator = row.task->estimator;
    double *found = stacked->targets;
    memset(found, 0, UL_NC_FINDINGS * sizeof *found);
    ul_nc_score_row(task, stacked);
    if (row.fitted[UL_NC_TREATMENT])
        found[UL_NC_EXTREME] = (ul_nc_cell_chance(&row, row.a, row.z) < UL_NC_TINY_CHANCE) /
                               ul_weight_at(row.task->study->survey->weight, stacked->number);
    if (row.task->study->pseudo_inverse) {
        bool singular = false;
        ul_nc_bridged_effect(&row, stacked->work, &singular);
        found[UL_NC_UNIDENTIFIED] = singular;
    } else if (estimator != UL_NC_GEST) {
        for (size_t a = 0; a < 2; a++) {
            const double determinant = ul_nc_determinant(&row, a);
            found[UL_NC_NEGATIVE + a] = determinant < 0.0;
            found[UL_NC_POSITIVE + a] = determinant > 0.0;
        }
        if (estimator != UL_NC_OR)
            found[UL_NC_UNIDENTIFIED] =
                ul_nc_is_singular(&row, estimator == UL_NC_MLE ? 1 - row.a : row.a);
    }
}

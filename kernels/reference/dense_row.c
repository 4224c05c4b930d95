/* A row in plain loops, with A = F P and b = F s:
 *
 *     a = (A A + alpha I)^-1 A b        t = s[observed] - P[observed, .] a
 *
 * See "A row's score" in docs/method.md. */
#include "kernels/reference/dense_row.h"
#include "kernels/reference/distributions.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <stdlib.h>
#include <string.h>

enum { D = UL_MAX_PARAMETERS };

struct ul_dense_work {
    dual *f, *posterior, (*r)[D]; /* of one cell, by support point */
    dual *kernel, (*b)[D], (*a)[D], (*misfit)[D], (*defect)[D];
    double *plain_kernel, *lu, *column;
    size_t *pivots;
};

ul_dense_work *ul_dense_work_create(size_t m) {
    const size_t duals = m * m + (2 + 5 * D) * m, doubles = 2 * m * m + m;
    ul_dense_work *work = calloc(1, sizeof *work + duals * sizeof(dual) + doubles * sizeof(double) +
                                        m * sizeof(size_t));
    if (!work)
        return NULL;
    work->f = (dual *)(work + 1);
    work->posterior = work->f + m;
    work->kernel = work->posterior + m;
    work->r = (dual(*)[D])(work->kernel + m * m);
    work->b = work->r + m;
    work->a = work->b + m;
    work->misfit = work->a + m;
    work->defect = work->misfit + m;
    work->plain_kernel = (double *)(work->defect + m);
    work->lu = work->plain_kernel + m * m;
    work->column = work->lu + m * m;
    work->pivots = (size_t *)(work->column + m);
    return work;
}

void ul_dense_work_free(ul_dense_work *work) {
    free(work);
}

typedef struct {
    ul_family outcome, treatment;
    const ul_law *law;
    ul_strength c;
    int d;
    dual e_y, beta, e_z, log_sigma_y, log_sigma_z;
} row_model;

static dual outcome_index(const row_model *model, double z, double u) {
    return dual_add(model->e_y,
                    dual_affine(z, model->beta, (model->c.delta + model->c.interaction * z) * u));
}

static dual treatment_index(const row_model *model, double u) {
    return dual_affine(1.0, model->e_z, model->c.gamma * u);
}

/* Fills work->f, work->posterior and s for the cell (z, y), and returns log g. */
static double visit_cell(const row_model *model, double z, double y, ul_dense_work *work, dual *s) {
    const ul_law *law = model->law;
    double largest = -INFINITY;
    for (size_t k = 0; k < law->points; k++) {
        const double u = law->support[k];
        const ul_reference_density y_part = ul_reference_density_of(
            model->outcome, y, outcome_index(model, z, u), model->log_sigma_y);
        const ul_reference_density z_part = ul_reference_density_of(
            model->treatment, z, treatment_index(model, u), model->log_sigma_z);
        dual *r = work->r[k];
        *r++ = y_part.index_score;
        *r++ = dual_affine(z, y_part.index_score, 0.0);
        *r++ = z_part.index_score;
        if (model->outcome == UL_GAUSSIAN)
            *r++ = y_part.scale_score;
        if (model->treatment == UL_GAUSSIAN)
            *r = z_part.scale_score;
        work->f[k] = dual_add(y_part.log_density, z_part.log_density);
        largest = fmax(largest, work->f[k].value);
    }
    dual g = dual_constant(0.0);
    for (size_t k = 0; k < law->points; k++) {
        work->posterior[k] = dual_exp(dual_affine(1.0, work->f[k], log(law->prior[k]) - largest));
        work->f[k] = dual_exp(work->f[k]);
        g = dual_add(g, work->posterior[k]);
    }
    memset(s, 0, D * sizeof *s);
    for (size_t k = 0; k < law->points; k++) {
        work->posterior[k] = dual_divide(work->posterior[k], g);
        for (int i = 0; i < model->d; i++)
            s[i] = dual_add(s[i], dual_multiply(work->posterior[k], work->r[k][i]));
    }
    return largest + log(g.value);
}

static void add_cell(const row_model *model, double z, double y, double weight,
                     ul_dense_work *work) {
    const size_t m = model->law->points;
    dual s[D];
    visit_cell(model, z, y, work, s);
    for (size_t k = 0; k < m; k++) {
        const dual f = dual_affine(weight, work->f[k], 0.0);
        for (size_t l = 0; l < m; l++)
            work->kernel[k * m + l] =
                dual_add(work->kernel[k * m + l], dual_multiply(f, work->posterior[l]));
        for (int i = 0; i < model->d; i++)
            work->b[k][i] = dual_add(work->b[k][i], dual_multiply(f, s[i]));
    }
}

/* A = F P and b = F s. False if there are too many cells. */
static bool build_equation(const row_model *model, ul_dense_work *work) {
    const size_t m = model->law->points;
    const double low = model->law->support[0], high = model->law->support[m - 1];
    const double sigma_y = exp(model->log_sigma_y.value), sigma_z = exp(model->log_sigma_z.value);
    const double turn = fabs(model->c.interaction) * (fabs(low) + fabs(high)) / sigma_y +
                        (model->outcome == UL_GAUSSIAN ? 0.0 : fabs(model->beta.value));
    memset(work->kernel, 0, m * m * sizeof *work->kernel);
    memset(work->b, 0, m * sizeof *work->b);
    const ul_reference_nodes zs =
        ul_reference_nodes_of(model->treatment, treatment_index(model, low).value,
                              treatment_index(model, high).value, sigma_z, turn);
    for (size_t i = 0; i < zs.count; i++) {
        const double z = zs.first + (double)i * zs.step;
        const ul_reference_nodes ys =
            ul_reference_nodes_of(model->outcome, outcome_index(model, z, low).value,
                                  outcome_index(model, z, high).value, sigma_y, 0.0);
        if (ys.count == 0)
            return false;
        for (size_t j = 0; j < ys.count; j++)
            add_cell(model, z, ys.first + (double)j * ys.step, zs.step * ys.step, work);
    }
    return zs.count > 0;
}

static dual kernel_times(const ul_dense_work *work, size_t m, size_t k, dual (*x)[D], int i) {
    dual sum = dual_constant(0.0);
    for (size_t l = 0; l < m; l++)
        sum = dual_add(sum, dual_multiply(work->kernel[k * m + l], x[l][i]));
    return sum;
}

/* What is left of A b - (A A + alpha I) a, or at alpha = 0 of b - A a. */
static void find_defect(const row_model *model, ul_dense_work *work) {
    const size_t m = model->law->points;
    const double alpha = model->law->alpha;
    for (int i = 0; i < model->d; i++) {
        for (size_t k = 0; k < m; k++)
            work->misfit[k][i] = dual_subtract(work->b[k][i], kernel_times(work, m, k, work->a, i));
        for (size_t k = 0; k < m; k++)
            work->defect[k][i] = alpha == 0.0
                                     ? work->misfit[k][i]
                                     : dual_subtract(kernel_times(work, m, k, work->misfit, i),
                                                     dual_affine(alpha, work->a[k][i], 0.0));
    }
}

/* Part -1 of a dual number is its value, and the others are its slopes. */
static double *part_of(dual *x, int part) {
    return part < 0 ? &x->value : &x->slope[part];
}

/* The defect at a = 0 gives a. With that a held still, the defect's slopes give a's. */
static bool solve_equation(const row_model *model, ul_dense_work *work) {
    const size_t m = model->law->points;
    gsl_matrix_view kernel = gsl_matrix_view_array(work->plain_kernel, m, m);
    gsl_matrix_view lu = gsl_matrix_view_array(work->lu, m, m);
    gsl_vector_view column = gsl_vector_view_array(work->column, m);
    gsl_permutation pivots = {m, work->pivots};
    for (size_t i = 0; i < m * m; i++)
        work->plain_kernel[i] = work->kernel[i].value;
    if (model->law->alpha == 0.0) {
        gsl_matrix_memcpy(&lu.matrix, &kernel.matrix);
    } else {
        gsl_matrix_set_identity(&lu.matrix);
        gsl_blas_dgemm(CblasNoTrans, CblasNoTrans, 1.0, &kernel.matrix, &kernel.matrix,
                       model->law->alpha, &lu.matrix);
    }
    int sign = 0;
    gsl_linalg_LU_decomp(&lu.matrix, &pivots, &sign);

    for (int part = -1; part < model->d; part++) {
        if (part <= 0)
            find_defect(model, work);
        for (int i = 0; i < model->d; i++) {
            for (size_t k = 0; k < m; k++)
                work->column[k] = *part_of(&work->defect[k][i], part);
            if (gsl_linalg_LU_svx(&lu.matrix, &pivots, &column.vector) != GSL_SUCCESS)
                return false;
            for (size_t k = 0; k < m; k++)
                *part_of(&work->a[k][i], part) = work->column[k];
        }
    }
    return true;
}

static dual row_index(const ul_sample *sample, const double *theta, size_t row, int parameter,
                      double separated) {
    const double *coefficients = theta + ul_theta_offset(sample->columns, parameter);
    double index = parameter == UL_OUTCOME_INDEX && sample->offset ? sample->offset[row] : 0.0;
    for (size_t j = 0; j < sample->columns; j++)
        index += coefficients[j] * sample->x[j * sample->stride + row];
    return separated != 0.0 ? dual_constant(separated) : dual_variable(index, parameter);
}

static dual scalar_parameter(const ul_sample *sample, const double *theta, int parameter) {
    return dual_variable(theta[ul_theta_offset(sample->columns, parameter)], parameter);
}

ul_dense_score ul_dense_row(const ul_sample *sample, const ul_problem *problem, size_t row,
                            ul_dense_work *work) {
    const double separated_y = sample->separated_y ? sample->separated_y[row] : 0.0;
    const double separated_z = sample->separated_z ? sample->separated_z[row] : 0.0;
    row_model model = {.outcome = sample->outcome,
                       .treatment = sample->treatment,
                       .law = problem->law,
                       .c = problem->c,
                       .d = UL_FIRST_SCALE,
                       .e_y = row_index(sample, problem->theta, row, UL_OUTCOME_INDEX, separated_y),
                       .beta = scalar_parameter(sample, problem->theta, UL_EFFECT),
                       .e_z =
                           row_index(sample, problem->theta, row, UL_TREATMENT_INDEX, separated_z)};
    if (sample->outcome == UL_GAUSSIAN)
        model.log_sigma_y = scalar_parameter(sample, problem->theta, model.d++);
    if (sample->treatment == UL_GAUSSIAN)
        model.log_sigma_z = scalar_parameter(sample, problem->theta, model.d++);

    const size_t m = problem->law->points;
    memset(work->a, 0, m * sizeof *work->a);
    const bool solved = isinf(problem->law->alpha) ||
                        (build_equation(&model, work) && solve_equation(&model, work));

    ul_dense_score score;
    score.log_likelihood = visit_cell(&model, sample->z[row], sample->y[row], work, score.t);
    for (int i = 0; i < model.d; i++) {
        for (size_t k = 0; k < m; k++)
            score.t[i] =
                dual_subtract(score.t[i], dual_multiply(work->posterior[k], work->a[k][i]));
        if (!solved)
            score.t[i] = dual_constant(NAN);
    }
    if (separated_y != 0.0)
        score.t[UL_OUTCOME_INDEX] = score.t[UL_EFFECT] = dual_constant(0.0);
    if (separated_z != 0.0)
        score.t[UL_TREATMENT_INDEX] = dual_constant(0.0);
    return score;
}

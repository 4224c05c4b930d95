/* The small matrices that a row inverts: xi(a), or the pseudo-inverse of P(W | Z, a). */
#include "host/methods/negcontrol/models.h"

#include <gsl/gsl_linalg.h>

static const double LEAST_SINGULAR_VALUE = 1e-10;

typedef double square[UL_NC_MOST][UL_NC_MOST];

static void fill_xi(const ul_nc_row *row, size_t a, bool transposed, square xi) {
    for (size_t j = 0; j < row->kw; j++)
        for (size_t z = 0; z < row->kw; z++)
            *(transposed ? &xi[z][j] : &xi[j][z]) = ul_nc_z_effect(row, a, z + 1, j);
}

static void swap(double *a, double *b) {
    const double kept = *a;
    *a = *b;
    *b = kept;
}

/* Gaussian elimination, since the usual size is 2 or 3, where a call to LAPACK would cost more than
 * the rest of the row. Returns the determinant. */
static double eliminate(square matrix, size_t size, double *vector) {
    double determinant = 1.0;
    for (size_t j = 0; j < size && determinant != 0.0; j++) {
        size_t pivot = j;
        for (size_t i = j + 1; i < size; i++)
            pivot = fabs(matrix[i][j]) > fabs(matrix[pivot][j]) ? i : pivot;
        for (size_t l = j; l < size; l++)
            swap(&matrix[j][l], &matrix[pivot][l]);
        swap(&vector[j], &vector[pivot]);
        determinant *= pivot == j ? matrix[j][j] : -matrix[j][j];
        for (size_t i = j + 1; i < size; i++) {
            const double multiple = matrix[i][j] / matrix[j][j];
            for (size_t l = j + 1; l < size; l++)
                matrix[i][l] -= multiple * matrix[j][l];
            vector[i] -= multiple * vector[j];
        }
    }
    return determinant;
}

void ul_nc_solve(const ul_nc_row *row, size_t a, bool transposed, double *vector) {
    if (row->kw == 1) {
        *vector /= ul_nc_z_effect(row, a, 1, 0);
        return;
    }
    square xi;
    fill_xi(row, a, transposed, xi);
    eliminate(xi, row->kw, vector);
    for (size_t j = row->kw; j-- > 0;) {
        for (size_t l = j + 1; l < row->kw; l++)
            vector[j] -= xi[j][l] * vector[l];
        vector[j] /= xi[j][j];
    }
}

double ul_nc_determinant(const ul_nc_row *row, size_t a) {
    square xi;
    double unused[UL_NC_MOST] = {0};
    fill_xi(row, a, false, xi);
    return eliminate(xi, row->kw, unused);
}

/* `tall` becomes the left singular vectors. The values come in descending order. */
static void decompose(square tall, size_t rows, size_t columns, square right, double *values) {
    double work[UL_NC_MOST];
    gsl_matrix u = {rows, columns, UL_NC_MOST, *tall, NULL, 0},
               v = {columns, columns, UL_NC_MOST, *right, NULL, 0};
    gsl_vector s = {columns, 1, values, NULL, 0}, spare = {columns, 1, work, NULL, 0};
    if (gsl_linalg_SV_decomp(&u, &v, &s, &spare) != GSL_SUCCESS)
        gsl_vector_set_zero(&s);
}

bool ul_nc_is_singular(const ul_nc_row *row, size_t a) {
    square xi, right;
    double values[UL_NC_MOST], squares = 0.0;
    fill_xi(row, a, false, xi);
    for (size_t j = 0; j < row->kw; j++)
        for (size_t z = 0; z < row->kw; z++)
            squares += xi[j][z] * xi[j][z];
    /* The determinant is the product of the singular values, and none is above the norm. */
    double bound = fabs(ul_nc_determinant(row, a));
    for (size_t j = 1; j < row->kw; j++)
        bound /= sqrt(squares);
    if (bound >= LEAST_SINGULAR_VALUE)
        return false;
    decompose(xi, row->kw, row->kw, right, values);
    return !(values[row->kw - 1] >= LEAST_SINGULAR_VALUE);
}

/* An arm's last matrix, with its pseudo-inverse: most steps of the sandwich leave it as it was. */
typedef struct {
    square chances; /* by w, then z */
    square inverse; /* by z, then w */
    double least_value;
} bridge;

_Static_assert(2 * sizeof(bridge) == UL_NC_BRIDGE_WORK * sizeof(double), "two arms fill the work");

static void invert(const ul_nc_row *row, bridge *arm) {
    const size_t ws = row->kw + 1, zs = row->kz + 1, rank = row->task->study->confounder_levels;
    const bool wide = zs > ws;
    square left, right;
    double values[UL_NC_MOST];
    for (size_t w = 0; w < ws; w++)
        for (size_t z = 0; z < zs; z++)
            *(wide ? &left[z][w] : &left[w][z]) = arm->chances[w][z];
    decompose(left, ul_larger(ws, zs), ul_smaller(ws, zs), right, values);
    arm->least_value = values[rank - 1];
    for (size_t z = 0; z < zs; z++) {
        for (size_t w = 0; w < ws; w++) {
            arm->inverse[z][w] = 0.0;
            for (size_t s = 0; s < rank; s++)
                arm->inverse[z][w] +=
                    (wide ? left[z][s] * right[w][s] : left[w][s] * right[z][s]) / values[s];
        }
    }
}

static void update(const ul_nc_row *row, size_t a, bridge *arm) {
    bool changed = arm->least_value == 0.0;
    for (size_t z = 0; z <= row->kz; z++) {
        arm->chances[0][z] = 1.0;
        for (size_t j = 0; j < row->kw; j++) {
            const double chance = ul_nc_mean_w(row, a, z, j);
            changed = changed || chance != arm->chances[j + 1][z];
            arm->chances[0][z] -= arm->chances[j + 1][z] = chance;
        }
    }
    if (changed)
        invert(row, arm);
}

double ul_nc_bridged_effect(const ul_nc_row *row, double *work, bool *singular) {
    bridge *arms = (bridge *)work;
    double effect = 0.0;
    update(row, 0, &arms[0]);
    update(row, 1, &arms[1]);
    for (size_t a = 0; a < 2; a++)
        for (size_t z = 0; z <= row->kz; z++)
            for (size_t w = 0; w <= row->kw; w++)
                effect += (a ? 1.0 : -1.0) * ul_nc_mean_y(row, a, z) * arms[a].inverse[z][w] *
                          arms[row->a].chances[w][row->z];
    if (singular)
        *singular = !(fmin(arms[0].least_value, arms[1].least_value) >= LEAST_SINGULAR_VALUE);
    return effect;
}

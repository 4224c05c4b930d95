/* The small matrices that a row inverts: xi(a), or the pseudo-inverse of P(W | Z, a). */
#pragma once

#include "host/methods/negcontrol/row.h"

/* Replaces `vector` with the solution of xi(a) x = vector, or of its transpose. */
void ul_nc_solve(const ul_nc_row *row, size_t a, bool transposed, double *vector);

double ul_nc_determinant(const ul_nc_row *row, size_t a);
bool ul_nc_is_singular(const ul_nc_row *row, size_t a);

/* The work of the next function, which is zero before the first row. */
enum { UL_NC_BRIDGE_WORK = 4 * UL_NC_MOST * UL_NC_MOST + 2 };

/* (H(1) - H(0)) . P(W | Z, A), through pseudo-inverses of the confounder's rank. Sets `*singular`,
 * unless NULL, if either matrix has less than that rank. */
double ul_nc_bridged_effect(const ul_nc_row *row, double *work, bool *singular);

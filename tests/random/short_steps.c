/* Linked into a copy of the program, this makes each ray take some 300 short steps. It then stops
 * at the narrow folds that the usual steps can pass over. */
#include "host/solve/history.h"

#include <math.h>

// NOLINTBEGIN(*-reserved-identifier,cert-dcl*): the linker's --wrap gives these names.
double __real_ul_share_to_fold(const ul_ray_history *history);
double __wrap_ul_share_to_fold(const ul_ray_history *history);

double __wrap_ul_share_to_fold(const ul_ray_history *history) {
    return fmin(__real_ul_share_to_fold(history), 1.0 / 250.0);
}
// NOLINTEND(*-reserved-identifier,cert-dcl*)

/* Cross-fitted predictions from any learner, in place of the regression. */
#pragma once

#include "host/study/study.h"

/* Refuses those that are out of range, warns of extreme chances, and puts the means in the units in
 * which the outcome is held. `*sigma` is that of the outcome less its own arm's prediction. */
unlurk_status ul_take_predictions(ul_study *study, double *sigma);

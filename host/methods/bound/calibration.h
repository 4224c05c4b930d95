/* Whether each column of --predictions predicts what it is given for. */
#pragma once

#include "host/study/study.h"

/* The means are in the units in which the outcome is held. A fault gets a warning. */
unlurk_status ul_check_calibration(const ul_study *study);

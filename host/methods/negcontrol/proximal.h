/* negcontrol's regression route: proximal two-stage least squares. */
#pragma once

#include "host/methods/negcontrol/call.h"

unlurk_status ul_nc_correct_by_regression(ul_correction *correction, ul_nc_call *call);

/* From a call to the regression route's reduced forms. Form 0 is of the outcome, and the others of
 * the control outcomes. Regressor 0 is the treatment, and the others are Z. */
#pragma once

#include "host/methods/corrections/reduced_forms.h"
#include "host/methods/negcontrol/call.h"

/* Refuses what the route cannot take, and notes the roles in the correction. */
unlurk_status ul_nc_make_forms(ul_correction *correction, ul_nc_call *call,
                               ul_reduced_forms *forms);

/* The roles and rows of a call of negcontrol, and the route that they take. */
#pragma once

#include "host/methods/corrections/roles.h"

enum { UL_NC_OUTCOME_ROLE, UL_NC_TREATMENT_ROLE, UL_NC_MAIN_ROLES };

typedef struct {
    ul_role roles[UL_NC_MAIN_ROLES];
    ul_working_model exposures, outcomes, covariates; /* Only their terms are set. */
    bool is_regression;
    const char *why; /* Like ", which a list of controls takes". */
    ul_table table;  /* of the usable rows */
} ul_nc_call;

/* Notes the main roles' and the covariates' columns as wanted. */
unlurk_status ul_nc_begin_call(ul_correction *correction, ul_nc_call *call);

/* Reads the file, with all that is wanted by then, and settles the controls and the route. */
unlurk_status ul_nc_load_call(const ul_request *request, ul_correction *correction,
                              ul_nc_call *call);

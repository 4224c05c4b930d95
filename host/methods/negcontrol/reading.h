/* From the options and the file to a study that is ready to fit. */
#pragma once

#include "host/methods/negcontrol/study.h"

/* Also notes its rows, roles and covariates in the correction, in whose arena it lives. */
unlurk_status ul_nc_read_study(const ul_request *request, ul_correction *correction,
                               ul_nc_study *study);

/* Adds the controls, the models and the settings to a result. */
void ul_nc_put_study(const ul_correction *correction, const ul_nc_study *study, json_t *result);

/* From the options and the file to a study that is ready to fit. */
#pragma once

#include "host/methods/mnar/study.h"

/* Also notes its rows, roles and covariates in the correction, in whose arena it lives. */
unlurk_status ul_mnar_read_study(const ul_request *request, ul_correction *correction,
                                 ul_mnar_study *study);

/* From the options and the file to a study that is ready to fit. */
#pragma once

#include "host/methods/mnar/study.h"

/* Also describes the study in the result. */
unlurk_status ul_mnar_read_study(unlurk_context *ctx, ul_pool *pool, const ul_request *request,
                                 json_t *result, ul_mnar_study *study);

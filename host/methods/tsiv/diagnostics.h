/* The strength of the instrument, and the overlap of the two files. */
#pragma once

#include "host/methods/tsiv/models.h"

/* Adds "diagnostics" and "overlap" to a result that has its estimates, with checks and warnings. */
unlurk_status ul_tsiv_diagnose(ul_tsiv_sample *sample, json_t *result);

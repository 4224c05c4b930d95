/* The weights and instruments that make dr and tr locally efficient. */
#pragma once

#include "host/methods/tsiv/equations.h"

/* Replaces w and g in the solved equations of dr or tr. */
unlurk_status ul_tsiv_make_efficient(const ul_tsiv_sample *sample, ul_arena *arena,
                                     ul_tsiv_equations *equations);

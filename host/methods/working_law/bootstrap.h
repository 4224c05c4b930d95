/* The bootstrap that resamples rows or clusters and refits. */
#pragma once

#include "host/methods/working_law/sweep.h"

/* Gives a solved grid its bootstrap limits and band. Does nothing without --bootstrap. */
unlurk_status ul_bootstrap_sweep(ul_solver *solver, ul_sweep *sweep);

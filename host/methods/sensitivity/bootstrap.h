/* The bootstrap that resamples rows or clusters and refits. */
#pragma once

#include "host/methods/sensitivity/grid.h"

/* Gives a solved grid its bootstrap limits and band. Does nothing without --bootstrap. */
unlurk_status ul_bootstrap_grid(ul_study *study, ul_grid *grid);

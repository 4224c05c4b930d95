/* What NVIDIA's driver says of a device, without the gigabyte of libraries that our module needs.
 */
#pragma once

/* In Gflop/s of double precision; NaN if the driver does not say. See ul_cuda_module for the rest.
 */
double ul_listed_gflops(int number, int local_rank);

/* What each system tells of its processors and its memory. */
#pragma once

#include <stddef.h>

int ul_processor_count(void);

/* How long this process's threads have waited for a core; 0 where the system does not say. */
double ul_seconds_waited(void);

/* Large arrays are touched whole, and one fault for 2 MB costs far less than 512 for 4 kB. */
void ul_prefer_huge_pages(void *memory, size_t bytes);

/* Memory that starts on a cache line, and that only ul_free_lines() frees. */
enum { UL_CACHE_LINE = 64 };
void *ul_allocate_lines(size_t bytes);
void ul_free_lines(void *memory);

/* Random123's Philox. It refuses a processor that it does not know, though its 32-bit generator is
 * plain C. */
#pragma once

#define R123_USE_SSE 0

#ifdef __wasm__
#include <assert.h>
#include <stdint.h>
#define __arm__
#include <Random123/philox.h>
#undef __arm__
#else
#include <Random123/philox.h>
#endif

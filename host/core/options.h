/* Options as the methods read them. */
#pragma once

#include "host/core/context.h"
#include "host/core/option_list.h"

#include <stdint.h>

#define UL_OPTION_CONSTANT(CONSTANT, ...) UL_OPT_##CONSTANT,
typedef enum { UL_OPTIONS(UL_OPTION_CONSTANT) UL_OPTION_COUNT } ul_option;

typedef struct {
    bool given;
    char *text; /* NULL with no default */
    double *numbers;
    size_t count;
} ul_setting;

struct unlurk_options {
    ul_arena arena;
    ul_setting settings[UL_OPTION_COUNT];
};

const char *ul_option_name(ul_option option);
bool ul_option_is_flag(ul_option option);

/* As unlurk_option_at(), for a mask of methods. */
const char *ul_option_at(unsigned methods, size_t index, const char **value, const char **help);

/* Refuses options that none of a mask of methods takes. */
unlurk_status ul_check_options(unlurk_context *ctx, const unlurk_options *options, unsigned methods,
                               const char *name);

static inline bool ul_given(const unlurk_options *options, ul_option option) {
    return options->settings[option].given;
}

static inline const char *ul_option_text(const unlurk_options *options, ul_option option) {
    return options->settings[option].text;
}

static inline bool ul_option_is(const unlurk_options *options, ul_option option, const char *text) {
    const char *own = ul_option_text(options, option);
    return own && ul_span_is(ul_span_of(own), text);
}

/* NaN for an option with no value. */
static inline double ul_option_number(const unlurk_options *options, ul_option option) {
    return options->settings[option].count ? options->settings[option].numbers[0] : NAN;
}

/* 0 for an option with no value. */
static inline size_t ul_option_count(const unlurk_options *options, ul_option option) {
    return options->settings[option].count ? (size_t)ul_option_number(options, option) : 0;
}

static inline uint64_t ul_seed_of(const unlurk_options *options) {
    return (uint64_t)ul_option_number(options, UL_OPT_SEED);
}

/* Takes the next item off a list like "a,b", trimmed. False when the list is used up. */
bool ul_next_item(const char **list, char separator, ul_span *item);

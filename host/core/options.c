#include "host/core/options.h"
#include "host/core/number.h"
#include "host/platform/locale.h"

#include <ctype.h>
#include <stdlib.h>

typedef enum {
    AS_FLAG,
    AS_TEXT,
    AS_LIST,
    AS_CHOICE,
    AS_NUMBER,
    AS_NUMBER_OR_WORD,
    AS_BETWEEN,
    AS_INTEGER,
    AS_NUMBERS
} option_kind;

#define HEADING_CONSTANT(CONSTANT, text) UNDER_##CONSTANT,
typedef enum { UL_HEADINGS(HEADING_CONSTANT) } option_heading;
#define HEADING_TEXT(CONSTANT, text) text,
static const char *const HEADINGS[] = {UL_HEADINGS(HEADING_TEXT)};

typedef struct {
    const char *name;
    option_heading heading;
    unsigned methods;
    option_kind kind;
    const char *placeholder;
    double low, high; /* of the value, or for NUMBERS of their count; BETWEEN leaves out the ends */
    const char *fallback, *help;
} option_entry;

#define FLAG AS_FLAG, NULL, 0, 0
#define TEXT(placeholder) AS_TEXT, placeholder, 0, 0
#define LIST(placeholder) AS_LIST, placeholder, 0, 0
#define CHOICE(choices) AS_CHOICE, choices, 0, 0
#define NUMBER(low, high) AS_NUMBER, "X", low, high
#define NUMBER_OR(words, low, high) AS_NUMBER_OR_WORD, words, low, high
#define BETWEEN(low, high) AS_BETWEEN, "X", low, high
#define INTEGER(low, high) AS_INTEGER, "N", low, high
#define NUMBERS(most) AS_NUMBERS, "VALUES", 1, most
#define ENTRY(CONSTANT, name, heading, methods, kind, fallback, help)                              \
    {name, UNDER_##heading, methods, kind, fallback, help},
static const option_entry ENTRIES[] = {UL_OPTIONS(ENTRY)};

/* Where a method reads an option in its own way. */
static const struct {
    ul_option option;
    unsigned method;
    const char *placeholder, *help;
} OWN_HELP[] = {
    {UL_OPT_TREATMENT_MODEL, UL_TSIV, "linear|logistic", "the model of the treatment (linear)"},
    {UL_OPT_ESTIMATORS, UL_NEGCONTROL, "NAMES", "which to report, in order (gest,ipw,or,mle,mr)"},
    {UL_OPT_ESTIMATORS, UL_TSIV, "NAMES",
     "which to report, in order (tsiv,ts2sls,er,ipw,dr,tr); also dr_eff and tr_eff"},
    {UL_OPT_ROUTE, UL_NEGCONTROL, "categorical|regression",
     "regression takes continuous and several controls (categorical, if it can serve)"},
    {UL_OPT_ROUTE, UL_TSIV, "weighting|regression",
     "regression takes several instruments, and gives ts2sls alone (weighting, if it can serve)"},
    {UL_OPT_ROUTE, UL_MNAR, "series|low-rank",
     "low-rank adds a strong assumption, which a 0/1 outcome may need (series)"},
    {UL_OPT_ROUTE, UL_SOME_DESIGN, "series|low-rank", "for an mnar design (the design's own)"},
    {UL_OPT_OUTCOME_FAMILY, UL_NEGCONTROL, "gaussian|poisson|logit",
     "for a difference, a ratio of rates or risks, or an odds ratio (gaussian)"},
    {UL_OPT_BOOTSTRAP, UL_MNAR, "N", "refit this many resamples of the rows (200)"},
    {UL_OPT_BOOTSTRAP, UL_TSIV, "N", "refit this many resamples of both files"},
    {UL_OPT_BOOTSTRAP, UL_SOME_DESIGN, "N", "resamples in each sample of an mnar design (0)"},
};

const char *ul_option_name(ul_option option) {
    return ENTRIES[option].name;
}

bool ul_option_is_flag(ul_option option) {
    return ENTRIES[option].kind == AS_FLAG;
}

const char *ul_option_at(unsigned methods, size_t index, const char **value, const char **help) {
    for (const option_entry *entry = ENTRIES; entry < ENTRIES + UL_OPTION_COUNT; entry++) {
        if (!(entry->methods & methods) || index-- > 0)
            continue;
        size_t own = 0;
        while (own < UL_COUNT(OWN_HELP) &&
               !(entry == &ENTRIES[OWN_HELP[own].option] && OWN_HELP[own].method == methods))
            own++;
        if (value)
            *value = own < UL_COUNT(OWN_HELP) ? OWN_HELP[own].placeholder : entry->placeholder;
        if (help)
            *help = own < UL_COUNT(OWN_HELP) ? OWN_HELP[own].help : entry->help;
        return entry->name;
    }
    return NULL;
}

const char *unlurk_heading_at(size_t index) {
    return index < UL_COUNT(HEADINGS) ? HEADINGS[index] : NULL;
}

const char *unlurk_option_heading(const char *name) {
    for (const option_entry *entry = ENTRIES; name && entry < ENTRIES + UL_OPTION_COUNT; entry++)
        if (strcmp(entry->name, name) == 0)
            return HEADINGS[entry->heading];
    return NULL;
}

static bool is_choice(const char *choices, const char *value) {
    for (ul_span choice; ul_next_item(&choices, '|', &choice);)
        if (ul_span_is(choice, value))
            return true;
    return false;
}

unlurk_status ul_check_options(unlurk_context *ctx, const unlurk_options *options, unsigned methods,
                               const char *name) {
    for (ul_option option = 0; option < UL_OPTION_COUNT; option++)
        if (ul_given(options, option) && !(ENTRIES[option].methods & methods))
            return UL_BAD_CALL(ctx, "%s does not take --%s; leave it out", name,
                               ENTRIES[option].name);
    for (size_t own = 0; own < UL_COUNT(OWN_HELP); own++) {
        const ul_option option = OWN_HELP[own].option;
        const char *choices = OWN_HELP[own].placeholder;
        if (OWN_HELP[own].method == methods && option == UL_OPT_ROUTE &&
            ul_given(options, option) && !is_choice(choices, ul_option_text(options, option)))
            return UL_BAD_CALL(ctx, "--%s is '%s'; choose one of %s", ENTRIES[option].name,
                               ul_option_text(options, option), choices);
    }
    return UNLURK_OK;
}

bool ul_next_item(const char **list, char separator, ul_span *item) {
    if (!*list)
        return false;
    const char *end = ul_first_or_end(*list, separator);
    *item = ul_trim((ul_span){*list, (size_t)(end - *list)});
    *list = *end ? end + 1 : NULL;
    return true;
}

static unlurk_status find_entry(unlurk_context *ctx, const char *name, const option_entry **found) {
    ul_suggestion suggestion = {.typed = name};
    for (*found = ENTRIES; *found < ENTRIES + UL_OPTION_COUNT; ++*found) {
        if (strcmp((*found)->name, name) == 0)
            return UNLURK_OK;
        ul_consider(&suggestion, (*found)->name);
    }
    if (suggestion.best)
        return UL_BAD_CALL(ctx, "there is no option --%s; did you mean --%s?", name,
                           suggestion.best);
    return UL_BAD_CALL(ctx, "there is no option --%s; see --help", name);
}

static unlurk_status check_numbers(unlurk_context *ctx, const option_entry *entry,
                                   const double *values, size_t count) {
    const char *name = entry->name;
    const double low = entry->low, high = entry->high;
    if (entry->kind == AS_NUMBERS) {
        if (count < 1 || (double)count > high)
            return UL_BAD_CALL(ctx, "--%s has %zu values; give 1 to %.0f", name, count, high);
        for (size_t i = 0; i < count; i++)
            if (!(fabs(values[i]) <= 1e100))
                return UL_BAD_CALL(ctx, "--%s holds %g; give finite numbers below 1e100", name,
                                   values[i]);
        return UNLURK_OK;
    }
    if (count != 1)
        return UL_BAD_CALL(ctx, "--%s takes one number, not %zu", name, count);
    const double value = *values;
    if (entry->kind == AS_INTEGER && !(value >= low && value <= high && value == floor(value)))
        return UL_BAD_CALL(ctx, "--%s is %.15g; give a whole number from %.0f to %.0f", name, value,
                           low, high);
    if (entry->kind == AS_BETWEEN && !(value > low && value < high))
        return UL_BAD_CALL(ctx, "--%s is %g; give a number strictly between %g and %g", name, value,
                           low, high);
    if (!(value >= low && value <= high))
        return UL_BAD_CALL(ctx, "--%s is %g; give a number from %g to %g", name, value, low, high);
    return UNLURK_OK;
}

static bool read_number(ul_span text, double *value) {
    if (text.length == 3 && strncasecmp(text.start, "inf", 3) == 0) {
        *value = INFINITY;
        return true;
    }
    const char *slash = memchr(text.start, '/', text.length);
    const size_t above = slash ? (size_t)(slash - text.start) : text.length;
    double divisor = 1.0;
    if (!ul_parse_plain_number((ul_span){text.start, above}, value) ||
        (slash && !ul_parse_plain_number((ul_span){slash + 1, text.length - above - 1}, &divisor)))
        return false;
    *value /= divisor;
    return divisor != 0.0;
}

/* Adds a number, or a range LO:HI:COUNT, to a setting. */
static unlurk_status add_numbers(unlurk_context *ctx, ul_arena *arena, const option_entry *entry,
                                 ul_span item, ul_setting *setting) {
    UL_SCRATCH(scratch);
    const char *rest = NULL;
    UL_KEEP(ctx, rest, ul_copy_span(&scratch, item.start, item.length));
    double range[3] = {0};
    size_t parts = 0;
    bool valid = true;
    for (ul_span part; valid && ul_next_item(&rest, ':', &part); parts++)
        valid = parts < 3 && read_number(part, &range[parts]);
    if (!valid || parts == 2 || (parts == 3 && entry->kind != AS_NUMBERS))
        return UL_BAD_CALL(ctx, "--%s cannot read '%.*s'; give a number%s", entry->name,
                           (int)item.length, item.start,
                           entry->kind == AS_NUMBERS
                               ? ", a list like 0,0.5,1 or a range LO:HI:COUNT"
                           : entry->kind == AS_NUMBER_OR_WORD ? ", auto or cv"
                                                              : "");
    const double count = parts == 3 ? range[2] : 1.0;
    if (parts == 3 && !(count == floor(count) && count >= (range[0] == range[1] ? 1 : 2)))
        return UL_BAD_CALL(
            ctx,
            "--%s: the last part of the range '%.*s' is a count of points, not a step; give a "
            "whole number, 2 or more",
            entry->name, (int)item.length, item.start);
    if (entry->kind == AS_NUMBERS && (double)setting->count + count > entry->high)
        return UL_BAD_CALL(ctx, "--%s has more values than the limit of %.0f; give fewer",
                           entry->name, entry->high);

    UL_GROW(ctx, arena, setting->numbers, setting->count + (size_t)count);
    setting->numbers[setting->count++] = range[0];
    for (size_t i = 1; i < (size_t)count; i++) {
        const double share = (double)i, last = count - 1.0;
        setting->numbers[setting->count++] =
            share == last ? range[1] : (range[0] * (last - share) + range[1] * share) / last;
    }
    return UNLURK_OK;
}

static unlurk_status set_flag(unlurk_context *ctx, const option_entry *entry, const char *value,
                              ul_setting *setting) {
    const bool on = !value || strcmp(value, "true") == 0;
    if (!on && strcmp(value, "false") != 0)
        return UL_BAD_CALL(ctx, "--%s takes no value, but was given '%s'", entry->name, value);
    setting->given = on;
    return UNLURK_OK;
}

static unlurk_status set_entry(unlurk_context *ctx, unlurk_options *options,
                               const option_entry *entry, const char *value) {
    ul_setting *current = &options->settings[entry - ENTRIES], setting = {.given = true};
    if (entry->kind == AS_FLAG)
        return set_flag(ctx, entry, value, current);
    if (!value || (!*value && entry->kind != AS_LIST))
        return UL_BAD_CALL(ctx, "--%s needs a value: %s", entry->name, entry->help);
    if (entry->kind == AS_CHOICE && !is_choice(entry->placeholder, value))
        return UL_BAD_CALL(ctx, "--%s is '%s'; choose one of %s", entry->name, value,
                           entry->placeholder);
    const bool word = entry->kind == AS_NUMBER_OR_WORD && islower((unsigned char)*value) &&
                      is_choice(entry->placeholder, value);
    if (entry->kind >= AS_NUMBER && !word) {
        const char *rest = value;
        for (ul_span item; ul_next_item(&rest, ',', &item);)
            UL_TRY(add_numbers(ctx, &options->arena, entry, item, &setting));
        UL_TRY(check_numbers(ctx, entry, setting.numbers, setting.count));
    }
    const bool grows = entry->kind == AS_LIST && current->given && *current->text;
    UL_KEEP(
        ctx, setting.text,
        ul_format(&options->arena, "%s%s%s", grows ? current->text : "", grows ? "," : "", value));
    ul_release(&options->arena, current->text);
    ul_release(&options->arena, current->numbers);
    *current = setting;
    return UNLURK_OK;
}

unlurk_status unlurk_options_set(unlurk_context *context, unlurk_options *options, const char *name,
                                 const char *value) {
    if (!options || !name)
        return UL_BAD_CALL(context, "unlurk_options_set needs options and a name");
    const option_entry *entry = NULL;
    UL_TRY(find_entry(context, name, &entry));
    return set_entry(context, options, entry, value);
}

unlurk_status unlurk_options_set_numbers(unlurk_context *context, unlurk_options *options,
                                         const char *name, const double *values, size_t count) {
    if (!options || !name || !values)
        return UL_BAD_CALL(context, "unlurk_options_set_numbers needs options, a name and values");
    const option_entry *entry = NULL;
    UL_TRY(find_entry(context, name, &entry));
    if (entry->kind < AS_NUMBER)
        return UL_BAD_CALL(context, "--%s takes no numbers; set it as text", name);
    UL_TRY(check_numbers(context, entry, values, count));
    UL_TEXT(list);
    void *const caller = ul_use_plain_locale();
    for (size_t i = 0; i < count; i++)
        ul_print(&list, "%s%s", i ? "," : "", ul_exact(values[i]).text);
    ul_restore_locale(caller);
    return list.failed ? UL_NO_MEMORY(context) : set_entry(context, options, entry, list.data);
}

unlurk_status unlurk_options_create(unlurk_context *context, unlurk_options **options) {
    if (!options)
        return UL_BAD_CALL(context, "unlurk_options_create needs somewhere to put the options");
    *options = NULL;
    unlurk_options *created = NULL;
    UL_KEEP(context, created, calloc(1, sizeof *created));
    for (ul_option option = 0; option < UL_OPTION_COUNT; option++) {
        const option_entry *entry = &ENTRIES[option];
        if (entry->fallback && set_entry(context, created, entry, entry->fallback) != UNLURK_OK) {
            unlurk_options_free(created);
            return UNLURK_ERR_MEMORY;
        }
        created->settings[option].given = false;
    }
    *options = created;
    return UNLURK_OK;
}

void unlurk_options_free(unlurk_options *options) {
    if (options)
        ul_arena_clear(&options->arena);
    free(options);
}

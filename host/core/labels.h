/* Words for columns: those of --labels, or else a file's own. */
#pragma once

#include "host/core/options.h"

/* Starts the call's labels with those of --labels. */
unlurk_status ul_read_labels(unlurk_context *ctx, const unlurk_options *options);

/* Tells of a column of the data. `label` is its file's, or NULL. */
void ul_offer_label(unlurk_context *ctx, const char *name, const char *label);

/* Adds "labels", and warns of any that was given for a name which the call does not have. */
void ul_put_labels(unlurk_context *ctx, const unlurk_options *options, json_t *result);

/* The label of a name in such an object, or NULL. */
const char *ul_label_in(const json_t *labels, const char *name);

/* The simulation designs. */
#pragma once

#include "host/core/generator.h"
#include "host/methods/corrections/correction.h"

enum { UL_MAX_DESIGN_COLUMNS = 12, UL_MAX_DESIGN_TABLES = 2 };

typedef struct ul_simulation ul_simulation;

struct ul_simulation {
    const char *name;
    /* The columns of each table, by commas. The second is NULL in a design with one table. */
    const char *columns[UL_MAX_DESIGN_TABLES];
    /* Draws a row, and returns the table that it belongs to, or -1 to leave it out. */
    int (*draw_row)(const ul_simulation *design, ul_generator *random, double *row);
    double truth;
    double parameter; /* the design's own: a strength, or the number of a variant */

    /* NULL in the sensitivity designs. */
    const ul_corrector *corrector;
    const char *settings; /* its options, like "outcome=y treatment=a" */
};

size_t ul_sample_table_count(const ul_simulation *design);
ul_generator ul_sample_generator(const unlurk_options *options, size_t replicate);

/* Sample number `replicate` of a design. Its tables live in `arena`. */
unlurk_status ul_draw_sample(unlurk_context *ctx, ul_arena *arena, const ul_simulation *design,
                             const unlurk_options *options, size_t replicate,
                             ul_table tables[UL_MAX_DESIGN_TABLES]);

/* Each method's designs, ending in one with no name. */
extern const ul_simulation ul_sensitivity_designs[], ul_negcontrol_designs[], ul_mnar_designs[],
    ul_tsiv_designs[];

/* The Monte Carlo study of a design that has no corrector, and of one that has. */
unlurk_status ul_study_sensitivity(unlurk_context *ctx, const ul_simulation *design,
                                   const unlurk_options *options, json_t *result);
unlurk_status ul_study_correction(unlurk_context *ctx, const ul_simulation *design,
                                  const unlurk_options *options, json_t *result);

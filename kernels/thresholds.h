/* Every size at which the engine changes its route. No result may depend on them beyond its stated
 * accuracy, and the tests hold to that by forcing each both ways on small studies. */
#pragma once

#include <stddef.h>

/* X(name, default) */
#define UL_THRESHOLDS(X)                                                                           \
    /* Work of this many operations, or a pass over this many rows, is worth a team of threads. */ \
    X(threaded_operations, 10000000)                                                               \
    X(threaded_rows, 10000)                                                                        \
    /* From this many levels a factor is kept as codes, and its rows are put in their order. */    \
    X(absorbed_levels, 64)                                                                         \
    X(gathered_levels, 2048)                                                                       \
    /* From this many rows, and rows for each column, a subsample proposes where to start. */      \
    X(pilot_rows, 65536)                                                                           \
    X(pilot_rows_a_column, 1600)                                                                   \
    /* From this many rows a sketch is made, if it has `sketch_gain` times fewer. */               \
    X(sketch_rows, 20000)                                                                          \
    X(sketch_gain, 3)                                                                              \
    /* Up to this many rows, all of them check where a sketch loses a primal or dual search. */    \
    X(checked_loss_rows, 200000)                                                                   \
    /* Equal rows are merged if no more than this many differ. */                                  \
    X(merged_rows, 8192)                                                                           \
    /* From this many rows, bootstrap replicates step with the sample's own Jacobian. */           \
    X(chord_rows, 2000)                                                                            \
    /* From this many units the first-order bootstrap is tried, if it stores no more values. */    \
    X(first_order_units, 2000)                                                                     \
    X(influence_values, 160 << 20)                                                                 \
    /* Up to this many rows contours are solved; and sweeps, up to this many rows times points. */ \
    X(solved_contour_rows, 1000)                                                                   \
    X(solved_sweep_rows, 5000000)                                                                  \
    /* From this many event times, the close ones before a horizon share a step of the curves. */  \
    X(merged_times, 4096)                                                                          \
    /* Up to this many rows times outcomes, `table` checks the form of each model. */              \
    X(flexible_table_rows, 2000000)                                                                \
    /* The most rows that --check gives to the reference back end. */                              \
    X(checked_rows, 5000)                                                                          \
    /* The most rows times problems in a batch, and rows of the replicates under way at once. */   \
    X(batch_rows, 8 << 20)                                                                         \
    X(replicate_rows, 16 << 20)                                                                    \
    /* The most influence values held at once for a band. */                                       \
    X(slab_values, 2 << 20)                                                                        \
    /* The fewest rows of an MPI rank's shard, and rows times passes a thread for a GPU.   */      \
    X(shard_rows, 100)                                                                             \
    X(gpu_rows, 20000000)                                                                          \
    /* From this many, Fredholm solutions come from panels: by their count of curved coordinates.  \
     */                                                                                            \
    X(flat_panel_rows, 64)                                                                         \
    X(curve_panel_rows, 400)                                                                       \
    X(coarse_surface_panel_rows, 1200)                                                             \
    X(surface_panel_rows, 5000)                                                                    \
    /* From this many rows for each thread, or rows of counts, threads share out each problem. */  \
    X(shared_rows, 50000)                                                                          \
    X(shared_count_rows, 20000)

#define UL_THRESHOLD_FIELD(name, value) size_t name;
typedef struct {
    UL_THRESHOLDS(UL_THRESHOLD_FIELD)
} ul_thresholds;

#define UL_THRESHOLD_VALUE(name, value) value,
#define UL_DEFAULT_THRESHOLDS ((ul_thresholds){UL_THRESHOLDS(UL_THRESHOLD_VALUE)})

/* Every command, in the order of the help: X(CONSTANT, name, what it takes).
 *
 * From this come its bit in option_list.h, its function in the C API, and what unlurk_command_at()
 * and unlurk_run() offer the program and the packages. Its own file defines ul_NAME_method. */
#pragma once

/* clang-format off */
#define UL_COMMANDS(X) \
    X(ANALYZE, analyze, data) \
    X(BOUND, bound, data) \
    X(TABULATE, table, data) \
    X(FIT, fit, data) \
    X(SWEEP, sweep, data) \
    X(TIP, tip, data) \
    X(NEGCONTROL, negcontrol, data) \
    X(MNAR, mnar, data) \
    X(TSIV, tsiv, data) \
    X(DESCRIBE, describe, data) \
    X(SIMULATE, simulate, design) \
    X(BACKENDS, backends, nothing)
/* clang-format on */

#define UL_COMMAND_PLACE(CONSTANT, ...) UL_##CONSTANT##_PLACE,
enum { UL_COMMANDS(UL_COMMAND_PLACE) UL_COMMAND_COUNT };

#define UL_COMMAND_BIT(CONSTANT, ...) UL_##CONSTANT = 1 << UL_##CONSTANT##_PLACE,
enum { UL_COMMANDS(UL_COMMAND_BIT) };

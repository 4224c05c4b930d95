/* Rows of a survival study that may not mean what the call takes them to. */
#pragma once

#include "host/study/dataset.h"

/* Warns of an event that may mark censoring, of split follow-up with no person named, and of a
 * treatment that changes within a person. `table` has the dataset's rows. */
unlurk_status ul_diagnose_survival(unlurk_context *ctx, const ul_model_spec *spec,
                                   const ul_table *table, const ul_dataset *dataset);

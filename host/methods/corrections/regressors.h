/* The columns of the reduced forms: each file's covariates, the regressors and the responses. */
#pragma once

#include "host/methods/corrections/reduced_forms.h"
#include "host/methods/corrections/working_model.h"

/* Makes the covariates of each file, and the regressors: `leading`, unless it is NULL, and then the
 * columns of a list whose terms are expanded over all rows. Refuses one that adds nothing. `forms`
 * is all 0 but for its arena. */
unlurk_status ul_open_forms(ul_correction *correction, const ul_table *tables, size_t count,
                            const ul_terms *covariates, const ul_response *leading,
                            const ul_working_model *list, ul_reduced_forms *forms);

/* Takes a form's role, name, family, file and values, which are copied. */
unlurk_status ul_add_form(ul_reduced_forms *forms, ul_reduced_form form);

/* The cpu back end's sums against the reference's, and against finite differences. */
#include "kernels/cpu/instruction_set.h"
#include "kernels/quadrature.h"
#include "tests/support/studies.h"

SUITE(kernels);

extern const ul_instruction_set ul_instruction_set_scalar, ul_instruction_set_generic8;

static const ul_strength STRENGTH = {1.3, -0.9, 0.4};

/* On each instruction set that the machine has, with and without derivatives. */
static void expect_as_reference(const ul_sample *sample, const ul_problem *problem,
                                ul_cpu_tuning tuning, double tolerance) {
    const size_t size = ul_theta_size(sample);
    const ul_sums wanted = sums_on(&ul_reference_backend, NULL, sample, problem, UL_WANT_JACOBIAN);
    const ul_instruction_set *sets[8] = {&ul_instruction_set_scalar, &ul_instruction_set_generic8};
    for (size_t i = 0; ul_instruction_sets[i]; i++)
        sets[2 + i] = ul_instruction_sets[i];
    for (size_t i = 0; sets[i]; i++) {
        if (!sets[i]->supported())
            continue;
        tuning.instruction_set = sets[i];
        ul_sums got = sums_on(&ul_cpu_backend, &tuning, sample, problem, UL_WANT_JACOBIAN);
        const double gap = sums_gap(&got, &wanted, size);
        got.score = sums_on(&ul_cpu_backend, &tuning, sample, problem, UL_WANT_SCORE).score;
        cr_expect(gap <= tolerance && sums_gap(&got, &wanted, size) <= tolerance,
                  "%s on %s, %s: %zu rows, %zu points, alpha %g: off by %g and %g",
                  ul_traits(sample->outcome).name, ul_traits(sample->treatment).name, sets[i]->name,
                  sample->rows, problem->law->points, problem->law->alpha, gap,
                  sums_gap(&got, &wanted, size));
    }
}

static ul_problem random_problem(const ul_sample *sample, size_t points, double alpha) {
    return (ul_problem){.law = random_law(points, alpha, points),
                        .c = STRENGTH,
                        .theta = random_theta(sample, points)};
}

Test(kernels, binary_equals_reference_for_every_support_size) {
    for (size_t points = 2; points <= 201; points += points < 35 ? 1 : points < 41 ? 6 : 40) {
        const ul_sample sample = random_sample(pairing_number(0), 9, 3, points);
        const ul_problem problem = random_problem(&sample, points, 0.01);
        expect_as_reference(&sample, &problem, (ul_cpu_tuning){0}, 1e-11);
    }
}

Test(kernels, binary_equals_reference_for_awkward_sizes) {
    static const size_t ROWS[] = {1, 3, 7, 8, 9, 255, 256, 257, 597, 4099},
                        COLUMNS[] = {1, 2, 3, 4, 5, 6, 0, 11, 43, 2};
    for (size_t i = 0; i < UL_COUNT(ROWS); i++) {
        const ul_sample sample = random_sample(pairing_number(0), ROWS[i], COLUMNS[i], i);
        const ul_problem problem = random_problem(&sample, 3, 0.05);
        expect_as_reference(&sample, &problem, (ul_cpu_tuning){0}, 1e-11);
    }
}

Test(kernels, every_pairing_equals_reference_at_every_kind_of_alpha) {
    static const double ALPHAS[] = {0.0, 0.01, 1.0, INFINITY};
    for (size_t p = 0; p < PAIRINGS; p++) {
        const ul_sample sample = random_sample(pairing_number(p), 5, 2, p);
        for (size_t a = 0; a < UL_COUNT(ALPHAS); a++) {
            const ul_problem problem =
                random_problem(&sample, ALPHAS[a] == 0.0 ? 2 : 2 + a, ALPHAS[a]);
            expect_as_reference(&sample, &problem,
                                (ul_cpu_tuning){.interpolation = UL_INTERPOLATE_NEVER}, 1e-9);
        }
    }
}

Test(kernels, quadrature_holds_for_even_laws_at_any_spread) {
    static const double SUPPORT[] = {0.0, 0.25, 0.5, 0.75, 1.0},
                        PRIOR[] = {0.2, 0.2, 0.2, 0.2, 0.2}, HALVES[] = {0.5, 0.5};
    const ul_law laws[] = {{5, SUPPORT, PRIOR, 0.01},
                           {2, (const double[]){0.0, 1.0}, HALVES, 0.01}};
    const ul_sample sample = random_sample(pairing_number(6), 3, 2, 1);
    for (int i = 0; i < 24; i++) {
        const ul_problem problem = {.law = &laws[i % 2],
                                    .c = {1.0, 0.4 * pow(1.2, i), 0.0},
                                    .theta = random_theta(&sample, 1)};
        expect_as_reference(&sample, &problem, (ul_cpu_tuning){0}, 1e-9);
    }
}

/* Even spacing takes the sums along antidiagonals, whatever the prior. */
Test(kernels, every_pairing_equals_reference_on_an_evenly_spaced_support) {
    const ul_law law = {4, (const double[]){-0.5, 0.0, 0.5, 1.0},
                        (const double[]){0.4, 0.05, 0.25, 0.3}, 0.03};
    for (size_t p = 0; p < PAIRINGS; p++) {
        const ul_sample sample = random_sample(pairing_number(p), 5, 2, p);
        ul_problem problem = random_problem(&sample, 4, law.alpha);
        problem.law = &law;
        expect_as_reference(&sample, &problem,
                            (ul_cpu_tuning){.interpolation = UL_INTERPOLATE_NEVER}, 1e-9);
    }
}

/* The reference takes every count, and a Gaussian lattice that ignores how even the law is. */
Test(kernels, quadrature_holds_for_many_even_points_and_high_rates) {
    enum { POINTS = 11 };
    double support[POINTS], prior[POINTS];
    for (size_t k = 0; k < POINTS; k++) {
        support[k] = (double)k / (POINTS - 1);
        prior[k] = 1.0 / POINTS;
    }
    const ul_law law = {POINTS, support, prior, 0.1};
    const ul_cpu_tuning never = {.interpolation = UL_INTERPOLATE_NEVER};
    for (int i = 0; i < 40; i++) {
        const bool counts = i % 2;
        const ul_sample sample = random_sample(pairing_number(counts ? 9 : 6), 2, 1, 1);
        ul_problem problem = {.law = &law,
                              .c = {0.3 * (i % 7) * (i % 5), counts ? 0.1 * i : pow(1.12, i), 0.0},
                              .theta = random_theta(&sample, 1)};
        *(double *)problem.theta = counts ? 1.0 + 1.3 * (i / 2 % 4) : 0.0;
        expect_as_reference(&sample, &problem, never, 1e-9);
        problem.tolerance = UL_COARSE_TOLERANCE;
        expect_as_reference(&sample, &problem,
                            (ul_cpu_tuning){.interpolation = UL_INTERPOLATE_ALWAYS}, 1e-4);
    }
}

Test(kernels, a_row_has_few_cells_at_any_strength) {
    for (int i = 0; i < 60; i++) {
        const ul_sample sample = random_sample(pairing_number(i % 2 ? 9 : 6), 1, 1, 1);
        const ul_problem problem = {.law = random_law(5, 0.1, 1),
                                    .c = {1.0, i % 2 ? 0.2 * i : pow(1.2, i), 0.0},
                                    .theta = random_theta(&sample, 1)};
        ul_point points[5] = {0};
        const ul_row_model model = ul_row_model_of(&sample, &problem, points);
        const int nodes = ul_outcome_axis(&model, 3.0, 1.0).count;
        cr_expect(nodes > 0 && nodes <= 5 * 200, "%d nodes at c_delta = %g", nodes,
                  problem.c.delta);
    }
}

Test(kernels, interpolation_equals_solving_each_row) {
    const ul_cpu_tuning always = {.interpolation = UL_INTERPOLATE_ALWAYS},
                        never = {.interpolation = UL_INTERPOLATE_NEVER};
    for (size_t p = 0; p < 2 * (size_t)PAIRINGS; p++) {
        const ul_sample sample = random_sample(pairing_number(p / 2), 40, 2, p);
        ul_problem problem = random_problem(&sample, 3, 0.1);
        problem.c.interaction *= (double)(p % 2);
        const ul_sums wanted =
            sums_on(&ul_cpu_backend, &never, &sample, &problem, UL_WANT_JACOBIAN);
        const ul_sums got = sums_on(&ul_cpu_backend, &always, &sample, &problem, UL_WANT_JACOBIAN);
        cr_expect(sums_gap(&got, &wanted, ul_theta_size(&sample)) <= 1e-9, "case %zu is off by %g",
                  p, sums_gap(&got, &wanted, ul_theta_size(&sample)));
    }
    const ul_sample sample = random_sample(pairing_number(6), 70, 3, 1);
    const ul_problem problem = random_problem(&sample, 11, 0.01);
    expect_as_reference(&sample, &problem, always, 1e-9);
}

Test(kernels, jacobian_equals_finite_differences_for_every_pairing) {
    const double step = 1e-5;
    for (size_t p = 0; p < PAIRINGS; p++) {
        const ul_sample sample = random_sample(pairing_number(p), 13, 2, p);
        const size_t size = ul_theta_size(&sample);
        const ul_problem problem = random_problem(&sample, 4, 0.02);
        double *theta = (double *)problem.theta;
        const ul_sums exact = sums_on(&ul_cpu_backend, NULL, &sample, &problem, UL_WANT_JACOBIAN);
        for (size_t j = 0; j < size; j++) {
            theta[j] += step;
            const double *above =
                sums_on(&ul_cpu_backend, NULL, &sample, &problem, UL_WANT_SCORE).score;
            theta[j] -= 2 * step;
            const double *below =
                sums_on(&ul_cpu_backend, NULL, &sample, &problem, UL_WANT_SCORE).score;
            theta[j] += step;
            for (size_t i = 0; i < size; i++)
                cr_expect(is_close(exact.jacobian[j * size + i], (above[i] - below[i]) / (2 * step),
                                   1e-6),
                          "pairing %zu, entry (%zu, %zu)", p, i, j);
        }
    }
}

Test(kernels, far_indexes_and_outliers_match_the_reference) {
    static const size_t CASES[] = {0, 4, 6, 7};
    for (size_t i = 0; i < 4 * UL_COUNT(CASES); i++) {
        const ul_sample sample = random_sample(pairing_number(CASES[i / 4]), 8, 1, i);
        const ul_problem problem = random_problem(&sample, 4, 0.1);
        double *theta = (double *)problem.theta;
        theta[0] = (i % 2 ? 1 : -1) * (sample.outcome == UL_GAUSSIAN ? 50.0 : 40.0);
        theta[ul_theta_offset(1, UL_TREATMENT_INDEX)] = i & 2 ? 40.0 : -40.0;
        expect_as_reference(&sample, &problem, (ul_cpu_tuning){0}, 1e-9);
    }
}

Test(kernels, counts_are_right_when_large_and_finite_when_absurd) {
    static const double INDEXES[] = {-40.0, 5.5, 8.0, 40.0};
    const ul_sample sample = random_sample(pairing_number(9), 3, 1, 1);
    const ul_problem problem = random_problem(&sample, 3, 0.1);
    for (size_t i = 0; i < UL_COUNT(INDEXES); i++) {
        *(double *)problem.theta = INDEXES[i];
        const ul_sums got = sums_on(&ul_cpu_backend, NULL, &sample, &problem, UL_WANT_JACOBIAN);
        cr_expect(sums_gap(&got, &got, ul_theta_size(&sample)) == 0.0, "a NaN at index %g",
                  INDEXES[i]);
        if (INDEXES[i] < 10.0)
            expect_as_reference(&sample, &problem, (ul_cpu_tuning){0}, 1e-7);
    }
}

Test(kernels, support_points_far_apart_match_the_reference) {
    for (size_t p = 0; p <= 6; p += 6) {
        const ul_sample sample = random_sample(pairing_number(p), 8, 2, p);
        ul_problem problem = random_problem(&sample, 3, 0.1);
        problem.c = (ul_strength){3.0, -95.0, 0.0};
        expect_as_reference(&sample, &problem, (ul_cpu_tuning){0}, 1e-9);
    }
}

Test(kernels, likelihood_differences_equal_the_references) {
    for (size_t p = 0; p < PAIRINGS; p++) {
        const ul_sample sample = random_sample(pairing_number(p), 11, 2, p);
        double gaps[2];
        for (size_t k = 0; k < 2; k++) {
            const ul_problem problem = random_problem(&sample, 2 + k, INFINITY);
            gaps[k] = sums_on(&ul_cpu_backend, NULL, &sample, &problem, UL_WANT_LIKELIHOOD)
                          .log_likelihood -
                      sums_on(&ul_reference_backend, NULL, &sample, &problem, UL_WANT_LIKELIHOOD)
                          .log_likelihood;
        }
        expect_close(gaps[0], gaps[1], 1e-11);
    }
}

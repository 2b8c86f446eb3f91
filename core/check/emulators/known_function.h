/* An emulator that learns a function whose every value is known. The runs and the points where it
 * is tested are fixed, so only the emulator's own random numbers vary with the seed. */
#pragma once

#include "check/support/check_context.h"
#include "runtime/instance.h"

#include <boed/emulator.h>

enum { MOST_INPUTS = 3, MOST_RUNS = 80, OUTPUTS = 2 };
/* It is tested on each of some sets of parameters at each of some designs. */
enum { TEST_SETS = 40, TEST_DESIGNS = 5, TEST_POINTS = TEST_SETS * TEST_DESIGNS };

typedef struct {
    const char *about;
    size_t parameters, designs, runs;
    /* Fills the outputs. Parameters run from -2 to 2, and designs from 0 to 1. */
    void (*evaluate)(const double *input, double *outputs);
    double noise;
    bool twins; /* The second half of the runs repeat the first, exactly or very nearly. */
} Function;

/* Laid out as in boed_query. */
typedef struct {
    double values[TEST_POINTS * OUTPUTS], errors[TEST_POINTS * OUTPUTS], failures[TEST_POINTS];
} Answers;

typedef struct {
    CheckContext *context;
    Study *study;
    Instance *emulator;
    boed_shape shape;
    double input_low[MOST_INPUTS], input_high[MOST_INPUTS];
    double inputs[MOST_RUNS * MOST_INPUTS], values[MOST_RUNS * OUTPUTS], noise[MOST_RUNS * OUTPUTS];
    double parameters[TEST_SETS * MOST_INPUTS], designs[TEST_DESIGNS * MOST_INPUTS];
    /* The test points in the order of the answers, each MOST_INPUTS wide, and the truth there. */
    double points[TEST_POINTS * MOST_INPUTS], truth[TEST_POINTS * OUTPUTS];
} KnownFunction;

/* An instance that has fitted the function's runs. It may refuse them: see is_refusal. */
KnownFunction *known_function_new(CheckContext *context, const Function *function, size_t threads,
                                  GError **error);
void known_function_free(KnownFunction *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KnownFunction, known_function_free)

/* Has it fit a function of the same shape. */
bool known_function_fit(KnownFunction *self, const Function *function, bool provisional,
                        GError **error);
/* Completes the query, and fails unless it is answered in full with numbers of the right kind. */
bool known_function_ask(const KnownFunction *self, boed_query query, GError **error);
/* Asks for all the test points, with errors. */
bool known_function_answers(const KnownFunction *self, Answers *answers, GError **error);

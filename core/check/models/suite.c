#include "check/models/suite.h"

#include "check/models/buffers.h"
#include "check/models/determinism.h"
#include "check/models/finite.h"
#include "check/models/jacobian.h"
#include "check/models/series.h"

const Check MODEL_CHECKS[] = {
    {"runs", model_runs, "It starts, and a run works",
     "Run the model by hand on that input. If the input makes no sense, narrow the study's priors "
     "and ranges.",
     true},
    {"bounds", model_stays_in_bounds, "Nothing is written outside the outputs",
     "Output k of run i belongs at outputs[i * OUTPUTS + k], with i below batch->count. Check the "
     "table's .outputs too.",
     true},
    {"written", model_writes_all, "Every output of every run is written",
     "Loop over all batch->count runs, and assign each output: it does not arrive as zero. Write "
     "NaN for a run that fails.",
     true},
    {"inputs", model_leaves_inputs, "The parameters and the design are left as they were",
     "Copy them before changing them, or before calling code that does.", true},
    {"repeat", model_repeats, "The same input gives the same outputs again",
     "Reset what the model keeps between runs, and fix the seed of any random numbers at each run. "
     "Noise belongs in the study's [outputs].",
     true},
    {"order", model_ignores_order, "The order of runs, and the process, change nothing",
     "Carry nothing over from earlier runs or designs, such as a solver's last answer, and read "
     "neither the clock nor an unseeded generator.",
     true},
    {"batch", model_ignores_batching, "A run gives the same outputs in a batch as alone",
     "Parameter j of run i is at parameters[i * PARAMETERS + j]. Reset sums for each run. If only "
     "the last digits differ, build without -ffast-math.",
     true},
    {"threads", model_ignores_threads, "Runs made at the same time do not disturb one another",
     "Move static variables into the instance, or set .flags = BOED_GLOBAL_STATE. Give each run "
     "its own scratch files.",
     false},
    {"step", model_declares_step, "The step is ignored, unless the model says that it uses it",
     "Set .flags = BOED_USES_STEP; for a program or a server, write uses_step = true in [model].",
     false},
    {"finite", model_is_finite_on_prior, "At most a quarter of prior draws fail",
     "Mend the model there, or choose priors that keep to where it works, such as lognormal for a "
     "positive value.",
     false},
    {"corners", model_is_finite_at_corners, "It works at the corners of the design box",
     "Handle that design, often a 0/0 or a log(0), or leave it out with a narrower range or a "
     "constraint.",
     false},
    {"precision", model_takes_inputs_whole, "It gets each input as boed records it",
     "Change that format, or rescale the input so that it fits.", false},
    {"jacobian", model_differentiates, "The Jacobian agrees with finite differences",
     "The derivative of output k by parameter j in run i belongs at [(i * OUTPUTS + k) * "
     "PARAMETERS + j].",
     false},
    {"series", model_shares_faithfully,
     "Runs that share their work give the digits that they give alone",
     "Let no step of a solution depend on the times at which it is read. Have `shares` name no "
     "variable that the solution itself depends on.",
     false},
    {0},
};

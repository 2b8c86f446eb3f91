#include "loop/overview/emulator_runs.h"

#include "evaluation/emulation.h"

#include <math.h>

EmulatorRuns emulator_runs(const Campaign *campaign) {
    const Training *training = &campaign->emulation->emulator->training;
    return (EmulatorRuns){campaign->emulation->standing, training->count, training->failed,
                          campaign};
}

double emulator_runs_input(const EmulatorRuns *self, size_t run, size_t input) {
    const Study *study = self->campaign->study;
    const Training *training = &self->campaign->emulation->emulator->training;
    return training->originals[run * (study->prior.count + study->space.count) + input];
}

bool emulator_runs_failed(const EmulatorRuns *self, size_t run) {
    const Emulator *emulator = self->campaign->emulation->emulator;
    return isnan(emulator->training.values[run * emulator->coordinates.shape.outputs]) != 0;
}

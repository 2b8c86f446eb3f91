#include "segment.h"

void segment_clamp(const Segment *self, const double *state, double *clamped) {
    for (size_t i = 0; i < self->system->states; i++) {
        clamped[i] = state[i] < 0 && state[i] > -NEARLY_ZERO * self->atol[i] ? 0 : state[i];
    }
}

bool segment_rates(Segment *self, double elapsed, const double *state, double *rates) {
    System *system = self->system;
    const double time = MIN(self->start + elapsed, self->stop);
    size_t finite = system_rates(system, time, state, rates);
    if (finite < system->states) {
        segment_clamp(self, state, self->clamped);
        finite = system_rates(system, time, self->clamped, rates);
    }
    if (finite < system->states) {
        self->culprit = system->rate + finite;
    }
    return finite == system->states;
}

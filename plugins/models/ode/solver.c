#include "solver.h"

#include "explicit.h"
#include "implicit.h"

#include <float.h>
#include <math.h>

/* Up to a horizon. Either method then looks at the rates about 60 times. */
enum { FEWEST_EXPLICIT_STEPS = 16, FEWEST_IMPLICIT_STEPS = 64 };

/* A state is steady once it has moved by under so many tolerances while the time grew by this
 * factor, which lets a process show that is far slower than the rest. */
static const double STEADY_TOLERANCES = 100, STEADY_FACTOR = 1e6;

struct Solver {
    System *system;
    Switches *switches;
    Segment segment;
    Explicit explicit;
    Implicit *implicit;
    double max_step, max_steps; /* The options. */
    double *read;               /* Room for one state. */

    const Problem *problem;
    size_t steps, next; /* The second is the index of the next time to read. */
    bool stiff;
    double *resting,
        resting_since; /* The state when it last moved, and the time since the start. */
    Solution solution;
};

Solver *solver_new(System *system, Switches *switches) {
    const boed_host *host = system->formulas.setup->host;
    const size_t states = system->states;
    Solver *self = g_new(Solver, 1);
    *self = (Solver){.system = system,
                     .switches = switches,
                     .segment = {.system = system,
                                 .atol = g_new(double, states),
                                 .clamped = g_new(double, states)},
                     .max_step = host->number(host, "max_step"),
                     .max_steps = host->number(host, "max_steps"),
                     .read = g_new(double, states),
                     .resting = g_new(double, states),
                     .solution = {.state = g_new(double, states), .peaks = g_new(double, states)}};
    explicit_init(&self->explicit, &self->segment);
    self->implicit = implicit_new(&self->segment);
    if (!self->implicit) {
        solver_free(self);
        return NULL;
    }
    return self;
}

void solver_free(Solver *self) {
    if (self) {
        explicit_clear(&self->explicit);
        implicit_free(self->implicit);
        g_free(self->segment.atol);
        g_free(self->segment.clamped);
        g_free(self->read);
        g_free(self->resting);
        g_free(self->solution.state);
        g_free(self->solution.peaks);
        g_free(self);
    }
}

static Ending count_step(Solver *self) {
    const boed_host *host = self->system->formulas.setup->host;
    Solution *solution = &self->solution;
    for (size_t i = 0; i < self->system->states; i++) {
        solution->peaks[i] = MAX(solution->peaks[i], fabs(solution->state[i]));
    }
    if ((double)++self->steps > self->max_steps) {
        return TOO_MANY_STEPS;
    }
    return host->cancelled(host) ? STOPPED : SOLVED;
}

static double next_time(const Solver *self) {
    return self->next < self->problem->count ? self->problem->times[self->next] : NAN;
}

static void hand_over(Solver *self, const double *state) {
    segment_clamp(&self->segment, state, self->read);
    self->problem->take(self->problem->context, self->next, self->read, self->solution.peaks);
}

static void read_present_state(Solver *self, double up_to) {
    for (; next_time(self) <= up_to; self->next++) {
        hand_over(self, self->solution.state);
    }
}

static void read_last_step(Solver *self) {
    for (; next_time(self) < self->solution.time; self->next++) {
        const double elapsed = next_time(self) - self->segment.start;
        if (self->stiff ? implicit_read(self->implicit, elapsed, self->read)
                        : explicit_read(&self->explicit, elapsed, self->read)) {
            hand_over(self, self->read);
        }
    }
}

static bool is_steady(Solver *self, double elapsed) {
    const double *state = self->solution.state;
    bool moved = self->resting_since == 0;
    for (size_t i = 0; !moved && i < self->system->states; i++) {
        const double tolerance = self->segment.rtol * fabs(state[i]) + self->segment.atol[i];
        moved = !(fabs(state[i] - self->resting[i]) <= STEADY_TOLERANCES * tolerance);
    }
    if (moved) {
        memcpy(self->resting, state, self->system->states * sizeof(double));
        self->resting_since = elapsed;
    }
    return elapsed > STEADY_FACTOR * self->resting_since;
}

/* With no horizon, rates that could hide a pulse are looked at in step with the time so far. */
static double longest_step(const Solver *self) {
    const double time = self->solution.time;
    const double span = self->problem->horizon < ENDLESS      ? self->problem->horizon
                        : self->system->is_plain || time == 0 ? INFINITY
                                                              : time;
    return fmin(self->max_step,
                span / (self->stiff ? FEWEST_IMPLICIT_STEPS : FEWEST_EXPLICIT_STEPS));
}

static void start_implicit(Solver *self, double elapsed) {
    self->stiff = true;
    implicit_start(self->implicit, elapsed, self->solution.state);
}

static bool take_step(Solver *self) {
    Solution *solution = &self->solution;
    const Segment *segment = &self->segment;
    if (!self->stiff && !explicit_step(&self->explicit, longest_step(self))) {
        start_implicit(self, self->explicit.elapsed);
    }
    double elapsed = self->explicit.elapsed;
    bool moved = true;
    if (self->stiff) {
        moved = implicit_step(self->implicit, longest_step(self), &elapsed, solution->state);
    } else {
        memcpy(solution->state, self->explicit.state, self->system->states * sizeof(double));
    }
    solution->time =
        elapsed >= segment->stop - segment->start ? segment->stop : segment->start + elapsed;
    return moved;
}

static Ending integrate(Solver *self) {
    Solution *solution = &self->solution;
    const double start = self->segment.start;
    const bool may_settle =
        self->segment.stop >= ENDLESS && self->problem->times[self->problem->count - 1] >= ENDLESS;
    if (self->stiff || !explicit_start(&self->explicit, solution->state)) {
        start_implicit(self, 0);
    }
    self->resting_since = 0;
    Ending ending = SOLVED;
    while (ending == SOLVED && solution->time < self->segment.stop &&
           self->next < self->problem->count) {
        if (!take_step(self)) {
            solution->culprit = self->segment.culprit;
            return solution->culprit ? NOT_FINITE : STUCK;
        }
        ending = count_step(self);
        read_last_step(self);
        if (may_settle && is_steady(self, solution->time - start) && next_time(self) >= ENDLESS) {
            read_present_state(self, INFINITY);
        }
    }
    return solution->time >= ENDLESS && self->next < self->problem->count ? STUCK : ending;
}

static Ending advance(Solver *self) {
    Solution *solution = &self->solution;
    const double start = solution->time;
    const double horizon = self->problem->horizon;
    solution->culprit = events_apply(self->system, start, solution->state);
    if (solution->culprit) {
        return NOT_FINITE;
    }
    const Switch end =
        switches_find(self->switches, start, fmin(events_next(self->system, start), horizon),
                      horizon < ENDLESS ? horizon : NAN);
    self->segment.start = start;
    self->segment.stop = end.last;
    /* Two forms of one switch can differ in their last digit. */
    const bool is_instant =
        end.last - start <= DBL_EPSILON * (4 * end.last + (horizon < ENDLESS ? 1e-9 * horizon : 0));
    Ending ending = count_step(self);
    if (ending == SOLVED && !is_instant) {
        ending = integrate(self);
    }
    if (ending == SOLVED) {
        solution->time = end.next;
        read_present_state(self, end.next * (1 + SAME_TIME));
    }
    return ending;
}

const Solution *solver_solve(Solver *self, const Problem *problem) {
    Solution *solution = &self->solution;
    for (size_t i = 0; i < self->system->states; i++) {
        solution->state[i] = problem->initial[i];
        solution->peaks[i] = fabs(problem->initial[i]);
        self->segment.atol[i] = problem->atol[i];
    }
    self->problem = problem;
    self->segment.rtol = problem->rtol;
    self->segment.culprit = self->steps = self->next = 0;
    self->stiff = false;
    self->explicit.trouble = 0;
    solution->time = 0;
    solution->ending = SOLVED;
    read_present_state(self, 0);
    while (solution->ending == SOLVED && self->next < problem->count) {
        solution->ending = advance(self);
    }
    return solution;
}

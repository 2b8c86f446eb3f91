#include "rod.h"

#include <math.h>
#include <stdlib.h>

typedef double Lanes __attribute__((vector_size(ROD_LANES * sizeof(double)), aligned(8)));

/* The matrix A = mass + dt/2 stiffness is kept as L D L', with a unit diagonal in L. */
typedef struct {
    Lanes temperature;
    Lanes stiffness;     /* Of the element to the right: kappa dt / 2h. */
    Lanes multiplier;    /* L's entry between the next node and this one. */
    Lanes inverse_pivot; /* Of D. */
    Lanes eliminated;    /* The right-hand side, after the forward sweep. */
    double load;         /* Times dt/2. */
} Node;

struct Rod {
    size_t elements, modes;
    double h, dt;
    double *shapes; /* elements x modes: each mode's share of log kappa at the element's middle. */
    Node nodes[];
};

Rod *rod_new(size_t nodes, double dt, size_t modes, double c) {
    Rod *self = calloc(1, sizeof(Rod) + nodes * (sizeof(Node) + modes * sizeof(double)));
    if (!self) {
        return NULL;
    }
    self->elements = nodes - 1;
    self->modes = modes;
    self->h = 1 / (double)self->elements;
    self->dt = dt;
    self->shapes = (double *)(self->nodes + nodes);
    for (size_t i = 0; i < self->elements; i++) {
        const double x = ((double)i + 0.5) * self->h;
        for (size_t mode = 0; mode < modes; mode++) {
            const double l = (double)mode + 1;
            self->shapes[i * modes + mode] = c * cos(l * M_PI * x) / (l * l);
        }
    }
    return self;
}

static double normal_density(double offset, double sd) {
    return exp(-0.5 * (offset / sd) * (offset / sd)) / (sd * sqrt(2 * M_PI));
}

void rod_set_source(Rod *self, double strength, double center, double width) {
    const double h = self->h;
    for (size_t i = 1; i < self->elements; i++) {
        /* Simpson's rule on both elements under the node's hat gives three equal weights. */
        const double offset = (double)i * h - center;
        const double sum = normal_density(offset - h / 2, width) + normal_density(offset, width) +
                           normal_density(offset + h / 2, width);
        self->nodes[i].load = self->dt / 2 * strength * sum * h / 3;
    }
}

static void assemble(Rod *self, const double *u, size_t count) {
    for (size_t i = 0; i < self->elements; i++) {
        const double *shapes = self->shapes + i * self->modes;
        self->nodes[i].temperature = self->nodes[i].stiffness = (Lanes){0};
        for (size_t lane = 0; lane < count; lane++) {
            double log_kappa = 0;
            for (size_t mode = 0; mode < self->modes; mode++) {
                log_kappa += shapes[mode] * u[lane * self->modes + mode];
            }
            self->nodes[i].stiffness[lane] = exp(log_kappa) * (self->dt / (2 * self->h));
        }
    }
}

static void factorize(Rod *self) {
    const double mass = self->h / 6;
    for (Node *node = self->nodes + 1; node < self->nodes + self->elements; node++) {
        const Node *left = node - 1;
        const Lanes diagonal = 4 * mass + left->stiffness + node->stiffness;
        node->inverse_pivot = 1 / (diagonal - left->multiplier * (mass - left->stiffness));
        node->multiplier = (mass - node->stiffness) * node->inverse_pivot;
    }
}

/* Solves A v = mass w + dt/2 load for the temperature v at half time, and extrapolates. */
static void advance(Rod *self) {
    const double mass = self->h / 6;
    for (Node *node = self->nodes + 1; node < self->nodes + self->elements; node++) {
        const Node *left = node - 1;
        const Node *right = node + 1;
        node->eliminated = mass * (left->temperature + 4 * node->temperature + right->temperature) +
                           node->load - left->multiplier * left->eliminated;
    }
    Lanes halfway = {0};
    for (Node *node = self->nodes + self->elements - 1; node > self->nodes; node--) {
        halfway = node->eliminated * node->inverse_pivot - node->multiplier * halfway;
        node->temperature = 2 * halfway - node->temperature;
    }
}

void rod_solve(Rod *self, const double *u, size_t count, size_t time_steps) {
    assemble(self, u, count);
    factorize(self);
    for (size_t step = 0; step < time_steps; step++) {
        advance(self);
    }
}

double rod_temperature(const Rod *self, size_t lane, double x) {
    const double position = x * (double)self->elements;
    const Node *left = self->nodes + (size_t)position;
    const double share = position - floor(position);
    return (1 - share) * left[0].temperature[lane] + share * left[1].temperature[lane];
}

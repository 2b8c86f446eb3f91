#include "population.h"

#include "samplers/latent_prior.h"

#include <math.h>
#include <string.h>

bool population_init(Population *population, Arena *arena, size_t count, size_t dimensions) {
    *population = (Population){.count = count,
                               .dimensions = dimensions,
                               .latents = arena_doubles(arena, count * dimensions),
                               .settled = arena_doubles(arena, count),
                               .fresh = arena_doubles(arena, count),
                               .log_weights = arena_doubles(arena, count)};
    return !arena->failed;
}

void population_place(Population *target, size_t to, const Population *source, size_t from) {
    const size_t dimensions = source->dimensions;
    memmove(target->latents + to * dimensions, source->latents + from * dimensions,
            dimensions * sizeof(double));
    target->settled[to] = source->settled[from];
    target->fresh[to] = source->fresh[from];
}

void population_copy(Population *target, const Population *source) {
    for (size_t i = 0; i < source->count; i++)
        population_place(target, i, source, i);
    memcpy(target->log_weights, source->log_weights, source->count * sizeof(double));
    target->state = source->state;
}

void population_reset(Population *population) {
    for (size_t i = 0; i < population->count; i++)
        population->settled[i] = population->fresh[i] = population->log_weights[i] = 0;
    population->state =
        (PopulationState){.local_step = 0.5,
                          .difference_step = 1 / sqrt((double)population->dimensions),
                          .gains = {1, 0.1, 0.05}};
}

bool population_is_weighted(const Population *population) {
    for (size_t i = 0; i < population->count; i++)
        if (population->log_weights[i] != population->log_weights[0])
            return true;
    return false;
}

double population_effective(const Population *population, double step) {
    double largest = -INFINITY, sum = 0, squares = 0;
    for (size_t i = 0; i < population->count; i++) {
        const double log_weight = population->log_weights[i] + step * population->fresh[i];
        largest = log_weight > largest ? log_weight : largest;
    }
    if (largest == -INFINITY)
        return 0;
    for (size_t i = 0; i < population->count; i++) {
        const double weight =
            exp(population->log_weights[i] + step * population->fresh[i] - largest);
        sum += weight;
        squares += weight * weight;
    }
    return sum * sum / squares / (double)population->count;
}

static double log_mean_weight(const Population *population) {
    return log_sum_exp(population->log_weights, population->count) - log((double)population->count);
}

Evidence population_evidence(const Population *population) {
    const double count = (double)population->count;
    const double total = log_mean_weight(population);
    double excess = 0;
    for (size_t i = 0; i < population->count; i++)
        excess += pow(expm1(population->log_weights[i] - total), 2) / count;
    /* Particles that remember their ancestors are worth fewer independent ones. */
    const double independent = fmax(0.5 * count * pow(1 - population->state.memory, 2), 1);
    const Evidence before = population->state.evidence;
    return (Evidence){before.value + total, before.variance + excess / independent};
}

double population_log_density(const Population *population, size_t index) {
    const size_t dimensions = population->dimensions;
    return log_prior(population->latents + index * dimensions, dimensions) +
           population->settled[index] + population->state.temperature * population->fresh[index];
}

void population_means(const Population *population, double *log_density, double *log_likelihood) {
    const double total = log_sum_exp(population->log_weights, population->count);
    *log_density = *log_likelihood = 0;
    for (size_t i = 0; i < population->count; i++) {
        const double weight = exp(population->log_weights[i] - total);
        if (weight > 0) {
            *log_density += weight * population_log_density(population, i);
            *log_likelihood += weight * population->settled[i];
        }
    }
}

/* Turns each log weight into the index just past its particle's last offspring. */
static void allot_offspring(Population *population, double uniform) {
    const double count = (double)population->count;
    double *ends = population->log_weights;
    double largest = -INFINITY, sum = 0;
    for (size_t i = 0; i < population->count; i++)
        largest = fmax(largest, ends[i]);
    for (size_t i = 0; i < population->count; i++)
        ends[i] = sum += exp(ends[i] - largest);
    for (size_t i = 0; i < population->count; i++)
        ends[i] = fmin(floor(ends[i] / sum * count + uniform), count);
}

double population_mean_log_density(const Population *population) {
    double log_density, log_likelihood;
    population_means(population, &log_density, &log_likelihood);
    return log_density;
}

void population_resample(Population *population, double uniform) {
    population->state.evidence = population_evidence(population);
    /* Weights that keep three tenths of the sample count as the whole of an error. */
    const double spread = (1 / population_effective(population, 0) - 1) / (1 / 0.3 - 1);
    population->state.memory = fmin(population->state.memory + spread, 1);
    allot_offspring(population, uniform);
    const double *ends = population->log_weights;
    /* In place: first the copies that go towards the front, and then those towards the back. */
    for (size_t i = 0, slot = 0; i < population->count; i++)
        for (; slot < (size_t)ends[i]; slot++)
            if (slot < i)
                population_place(population, slot, population, i);
    for (size_t i = population->count, slot = population->count; i-- > 0;)
        for (; slot > (i ? (size_t)ends[i - 1] : 0); slot--)
            if (slot - 1 > i)
                population_place(population, slot - 1, population, i);
    memset(population->log_weights, 0, population->count * sizeof(double));
}

void population_merge(Population *target, const Population *other, const boed_host *host,
                      boed_stream stream) {
    const Evidence own = population_evidence(target), theirs = population_evidence(other);
    const double own_mean = log_mean_weight(target), their_mean = log_mean_weight(other);
    const double share = 1 / (1 + exp(own.value - theirs.value));
    for (size_t i = 0; i < target->count; i++) {
        double uniform;
        host->uniform(stream, i, &uniform, 1);
        target->log_weights[i] -= own_mean;
        if (uniform < share) {
            population_place(target, i, other, i);
            target->log_weights[i] = other->log_weights[i] - their_mean;
        }
    }
    /* The truth is the larger evidence if they found the same region, and the sum if not. */
    target->state = share > 0.5 ? other->state : target->state;
    target->state.evidence = share > 0.5 ? theirs : own;
    target->state.memory = 1;
    target->state.evidence.variance += pow(log(fmax(share, 1 - share)), 2);
}

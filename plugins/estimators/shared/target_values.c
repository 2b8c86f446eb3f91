#include "target_values.h"

#include "measurements.h"

#include <math.h>
#include <stdlib.h>

enum { TIE_SAMPLE = 64 };

static int compare_ranked(const void *left, const void *right) {
    const Ranked *a = left;
    const Ranked *b = right;
    if (a->value != b->value) {
        return a->value < b->value ? -1 : 1;
    }
    return (a->particle > b->particle) - (a->particle < b->particle);
}

void sort_ranked(Ranked *items, size_t count) {
    qsort(items, count, sizeof(Ranked), compare_ranked);
}

/* Standardises in place, and returns the size of the skewness. */
static double standardize(double *values, size_t count) {
    double largest = 0;
    for (size_t j = 0; j < count; j++) {
        largest = fmax(largest, fabs(values[j]));
    }
    double mean = 0;
    for (size_t j = 0; largest > 0 && j < count; j++) {
        values[j] /= largest;
        mean += values[j] / (double)count;
    }
    double variance = 0;
    for (size_t j = 0; j < count; j++) {
        values[j] -= mean;
        variance += values[j] * values[j] / (double)count;
    }
    double skewness = 0;
    for (size_t j = 0; variance > 0 && j < count; j++) {
        values[j] /= sqrt(variance);
        skewness += values[j] * values[j] * values[j] / (double)count;
    }
    return fabs(skewness);
}

double *target_features(const boed_question *question, Arena *arena) {
    const size_t count = question->count;
    const size_t targets = question->targets;
    double *features = arena_doubles(arena, count * targets);
    double *plain = arena_doubles(arena, count);
    double *logs = arena_doubles(arena, count);
    for (size_t t = 0; !arena->failed && t < targets; t++) {
        bool positive = !question->target_latents;
        for (size_t j = 0; j < count; j++) {
            plain[j] = question->target_values[j * targets + t];
            positive &= plain[j] > 0;
            logs[j] = positive ? log(plain[j]) : 0;
        }
        const double skewness = standardize(plain, count);
        const double *chosen = positive && standardize(logs, count) < skewness ? logs : plain;
        for (size_t j = 0; j < count; j++) {
            features[j * targets + t] = chosen[j];
        }
    }
    return arena->failed ? NULL : features;
}

double *target_scores(const boed_question *question, Arena *arena, bool spread_ties) {
    const boed_host *host = question->host;
    const size_t count = question->count;
    const size_t targets = question->targets;
    double *scores = arena_doubles(arena, count * targets);
    double *places = arena_doubles(arena, count);
    Ranked *ranked = arena_take(arena, count, sizeof(Ranked));
    for (size_t t = 0; !arena->failed && t < targets; t++) {
        for (size_t j = 0; j < count; j++) {
            ranked[j] = (Ranked){question->target_values[j * targets + t], j};
        }
        sort_ranked(ranked, count);
        host->uniform(boed_substream(question->stream, STREAM_TIES), t, places, count);
        for (size_t first = 0, end = 0; first < count; first = end) {
            while (end < count && ranked[end].value == ranked[first].value) {
                end++;
            }
            for (size_t i = first; i < end; i++) {
                const double place = spread_ties ? fmin(places[i], 1 - 1e-9) : 0.5;
                scores[ranked[i].particle * targets + t] = host->normal_quantile(
                    ((double)first + place * (double)(end - first)) / (double)count);
            }
        }
    }
    return arena->failed ? NULL : scores;
}

bool targets_are_tied(const boed_question *question) {
    const size_t targets = question->targets;
    const size_t count = question->count < TIE_SAMPLE ? question->count : TIE_SAMPLE;
    const double *values = question->target_values;
    size_t ties = 0;
    for (size_t i = 0; i < count * targets; i++) {
        for (size_t other = i % targets; other < i; other += targets) {
            ties += values[other] == values[i];
        }
    }
    return ties > count / 8;
}

/* The normal distribution between two limits, either of which may be infinite. */
#pragma once

typedef struct {
    double limit;
    double distance; /* From the mean, in sds, counted towards the other limit. */
    /* The whole normal's probability beyond this limit, and beyond the other from this side. */
    double beyond, beyond_other;
    double span; /* The probability between the limits, over the density at this one. */
} TruncatedEnd;

typedef struct {
    double mean, sd;
    TruncatedEnd ends[2];
} Truncated;

Truncated truncated_new(double mean, double sd, double low, double high);
double truncated_value(const Truncated *self, double score);

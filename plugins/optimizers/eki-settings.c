#include "eki-settings.h"

#include <boed/expressions.h>
#include <math.h>
#include <string.h>

enum { MOST_MEMBERS = 1000 };

const boed_option eki_options[] = {
    {.name = "members",
     .type = BOED_INTEGER,
     .low = 2,
     .high = MOST_MEMBERS,
     .help = "Designs in the ensemble; by default 4 more than twice the design variables"},
    {.name = "start",
     .type = BOED_TEXT,
     .fallback = "spread",
     .help = "The first ensemble: spread, random, or each member's design values, with commas"},
    {.name = "alpha",
     .high = INFINITY,
     .help = "The weight of the pull to the center; by default 0.01 of the gains' range"},
    {.name = "center",
     .type = BOED_TEXT,
     .help = "Where that pull leads (p0): one value, or one a variable; by default mid-range"},
    {.name = "covariance",
     .type = BOED_TEXT,
     .help =
         "Its variances (Cp): one value, or one a variable; by default half the range, squared"},
    {.name = "ceiling", .help = "A number above every gain (c); by default found as needed"},
    {.name = "inflation",
     .fallback = "0.01",
     .high = 0.999,
     .help = "rho(t) = inflation (1 - (t / end_time + 1)^-inflation_rate)"},
    {.name = "inflation_rate", .fallback = "0.2", .high = 1000, .help = "See inflation"},
    {.name = "end_time",
     .low = 1e-100,
     .high = 1e100,
     .help = "When the flow ends (T); by default 10000 over the gains' range"},
    {.name = "tolerance",
     .fallback = "0.02",
     .low = 1e-10,
     .high = 1,
     .help = "The error allowed in a time step, as a share of the ensemble's width"},
    {.name = "most_steps",
     .type = BOED_INTEGER,
     .fallback = "2000",
     .low = 1,
     .high = 1e9,
     .help = "The most time steps to try"},
    {.name = "stop_on_stall",
     .type = BOED_FLAG,
     .fallback = "true",
     .help = "End once the gain has stopped rising"},
    {.name = "stay_inside",
     .type = BOED_FLAG,
     .fallback = "true",
     .help = "Hold the members to allowed designs; else one outside is scored at the box's edge"},
    {0},
};

/* The length of the first item: up to a comma that is outside all brackets. */
static size_t item_length(const char *text) {
    size_t length = 0;
    for (int depth = 0; text[length] && (text[length] != ',' || depth > 0); length++) {
        depth += (text[length] == '(') - (text[length] == ')');
    }
    return length;
}

static boed_status read_list(const boed_host *host, const char *key, GArray *list) {
    const boed_expressions *language = host->extension(host, BOED_EXPRESSIONS);
    for (const char *text = host->text(host, key); text;) {
        if (!language) {
            return boed_fail(host, "this host offers no expressions, which '%s' needs", key);
        }
        const size_t length = item_length(text);
        g_autofree char *item = g_strstrip(g_strndup(text, length));
        boed_expression *expression = NULL;
        const boed_status status = language->compile(host, key, item, NULL, NULL, 0, &expression);
        if (status != BOED_OK) {
            return status;
        }
        const double value = language->evaluate(expression);
        language->release(expression);
        if (!isfinite(value)) {
            return boed_refuse(host, key, "%s has '%s', which is not a finite number", key, item);
        }
        g_array_append_val(list, value);
        text = text[length] ? text + length + 1 : NULL;
    }
    return BOED_OK;
}

static boed_status read_per_variable(const boed_setup *setup, const char *key, GArray *list) {
    const boed_status status = read_list(setup->host, key, list);
    if (status != BOED_OK) {
        return status;
    }
    if (list->len > 1 && list->len != setup->designs) {
        return boed_refuse(setup->host, key,
                           "%s has %u values; give one, or one for each design variable (%zu)", key,
                           list->len, setup->designs);
    }
    while (list->len > 0 && list->len < setup->designs) {
        const double value = g_array_index(list, double, 0);
        g_array_append_val(list, value);
    }
    return BOED_OK;
}

static boed_status read_covariance(const boed_setup *setup, GArray *list) {
    const boed_status status = read_per_variable(setup, "covariance", list);
    for (size_t k = 0; k < list->len && status == BOED_OK; k++) {
        if (g_array_index(list, double, k) <= 0) {
            return boed_refuse(setup->host, "covariance", "covariance must be above 0");
        }
    }
    return status;
}

static boed_status read_start(const boed_setup *setup, Settings *self) {
    const boed_host *host = setup->host;
    const char *text = host->text(host, "start");
    const double members = host->number(host, "members");
    self->members = isnan(members) ? 0 : (size_t)members;
    self->random_start = g_ascii_strcasecmp(text, "random") == 0;
    if (self->random_start || g_ascii_strcasecmp(text, "spread") == 0) {
        return BOED_OK;
    }
    if (text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z)] == '\0') {
        return boed_refuse(host, "start", "start is '%s'; use spread, random or a list of numbers",
                           text);
    }
    const boed_status status = read_list(host, "start", self->start);
    if (status != BOED_OK) {
        return status;
    }
    if (self->members == 0) {
        self->members = CLAMP(self->start->len / setup->designs, 2, MOST_MEMBERS);
    }
    if (self->start->len != self->members * setup->designs) {
        return boed_refuse(host, "start", "start has %u values, but %zu members need %zu",
                           self->start->len, self->members, self->members * setup->designs);
    }
    return BOED_OK;
}

boed_status settings_create(const boed_setup *setup, void **self) {
    const boed_host *host = setup->host;
    Settings *settings = *self = g_new(Settings, 1);
    *settings = (Settings){
        .most_steps = (size_t)host->number(host, "most_steps"),
        .alpha = host->number(host, "alpha"),
        .ceiling = host->number(host, "ceiling"),
        .end_time = host->number(host, "end_time"),
        .inflation = host->number(host, "inflation"),
        .inflation_rate = host->number(host, "inflation_rate"),
        .tolerance = host->number(host, "tolerance"),
        .stop_on_stall = host->number(host, "stop_on_stall") != 0,
        .stay_inside = host->number(host, "stay_inside") != 0,
        .center = g_array_new(FALSE, FALSE, sizeof(double)),
        .covariance = g_array_new(FALSE, FALSE, sizeof(double)),
        .start = g_array_new(FALSE, FALSE, sizeof(double)),
    };
    boed_status status = read_start(setup, settings);
    if (status == BOED_OK) {
        status = read_per_variable(setup, "center", settings->center);
    }
    return status == BOED_OK ? read_covariance(setup, settings->covariance) : status;
}

void settings_destroy(void *self) {
    Settings *settings = self;
    g_array_unref(settings->center);
    g_array_unref(settings->covariance);
    g_array_unref(settings->start);
    g_free(settings);
}

#include "study/grouping.h"

/* The rows with one design and step. */
typedef struct {
    GArray *experiments; /* Of size_t: the first row of each. */
    size_t late_row;     /* The first that joined an experiment after another had begun, plus 1. */
    guint counts[];      /* For each output, its rows. */
} Group;

static void group_free(void *group) {
    g_array_unref(((Group *)group)->experiments);
    g_free(group);
}

static Group *group_of(GHashTable *groups, const Sheet *sheet, size_t row) {
    const size_t designs = sheet->study->space.count;
    double *values = g_new(double, designs + 1);
    memcpy(values, sheet_design(sheet, row), designs * sizeof *values);
    values[designs] = sheet_has_steps(sheet) ? (double)sheet_row(sheet, row)->step : 0;
    g_autoptr(GBytes) key = g_bytes_new_take(values, (designs + 1) * sizeof *values);
    Group *group = g_hash_table_lookup(groups, key);
    if (!group) {
        group = g_malloc0(sizeof(Group) + sheet->study->outputs.count * sizeof(guint));
        group->experiments = g_array_new(FALSE, FALSE, sizeof(size_t));
        g_hash_table_insert(groups, g_steal_pointer(&key), group);
    }
    return group;
}

/* If an output has too few rows, and they are not beside the others, which did it miss? Returns
 * the first such row, plus 1; or 0. */
static size_t find_doubt(GHashTable *groups, size_t outputs) {
    size_t first = 0;
    GHashTableIter each;
    g_hash_table_iter_init(&each, groups);
    for (Group *group = NULL; g_hash_table_iter_next(&each, NULL, (void **)&group);) {
        for (size_t k = 0; group->late_row && k < outputs; k++) {
            if (group->counts[k] > 0 && group->counts[k] < group->experiments->len &&
                (first == 0 || group->late_row < first)) {
                first = group->late_row;
            }
        }
    }
    return first;
}

static int by_experiment(const void *left, const void *right, void *sheet) {
    const size_t a = sheet_row(sheet, ((const SheetCell *)left)->row)->experiment;
    const size_t b = sheet_row(sheet, ((const SheetCell *)right)->row)->experiment;
    return (a > b) - (a < b);
}

bool sheet_group(Sheet *sheet, GError **error) {
    const Outputs *outputs = &sheet->study->outputs;
    g_autoptr(GHashTable) groups = g_hash_table_new_full(g_bytes_hash, g_bytes_equal,
                                                         (GDestroyNotify)g_bytes_unref, group_free);
    size_t experiments = 0, latest = 0;
    for (size_t i = 0; i < sheet->cells->len; i++) {
        const size_t row = sheet_cell(sheet, i)->row;
        Group *group = group_of(groups, sheet, row);
        const guint turn = group->counts[sheet_cell(sheet, i)->output]++;
        SheetRow *own = sheet_row(sheet, row);
        if (turn < group->experiments->len) {
            *own = *sheet_row(sheet, g_array_index(group->experiments, size_t, turn));
            group->late_row =
                group->late_row || own->experiment == latest ? group->late_row : row + 1;
            continue;
        }
        if (++experiments * outputs->count > MAX_CELLS) {
            return refuse(error, sheet->table->name,
                          "its experiments times the study's outputs are over the limit of %d",
                          MAX_CELLS);
        }
        g_array_append_val(group->experiments, row);
        latest = row;
        own->step = sheet_has_steps(sheet) ? own->step : experiments;
    }
    sheet->last_step = sheet_has_steps(sheet) ? sheet->last_step : experiments;
    g_array_sort_with_data(sheet->cells, by_experiment, sheet);
    const size_t doubt = find_doubt(groups, outputs->count);
    g_autofree char *place = doubt ? table_place(sheet->table, doubt - 1) : NULL;
    if (doubt && outputs->correlation) {
        return refuse(
            error, place,
            "this row could belong to several experiments with its design, which matters "
            "as [correlations] links the outputs of one experiment. Give each experiment "
            "its own number in a step column, or a row with NA for an output that it lacks");
    }
    sheet->doubtful_place = sheet_has_steps(sheet) ? NULL : g_steal_pointer(&place);
    return true;
}

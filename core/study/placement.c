#include "study/placement.h"

/* The use of the column that a cell goes in, or NULL if the file has too few replicates. */
static const Use *use_for(const Sheet *sheet, const DraftCell *cell, size_t replicate) {
    const Table *table = sheet->table;
    if (sheet->study->long_format || cell->column != NO_COLUMN) {
        return table_wants(table, sheet->study->long_format
                                      ? table->columns[values_column(sheet->study)]
                                      : cell->column);
    }
    const size_t wanted = sheet->study->space.count + cell->output;
    size_t turn = 0;
    for (size_t i = 0; i < table->uses->len; i++) {
        const Use *use = table_use(table, i);
        if (use->wanted == wanted && use->replicate >= replicate && turn++ == cell->turn) {
            return use;
        }
    }
    return turn == 0 && cell->turn == 0 ? table_wants(table, table->columns[wanted]) : NULL;
}

static SheetCell *present_cell(const Sheet *sheet, size_t experiment, size_t output,
                               const Use *use) {
    for (size_t i = 0; use && experiment != NEW_EXPERIMENT && i < sheet->cells->len; i++) {
        SheetCell *cell = sheet_cell(sheet, i);
        if (cell->output == output && cell->column == use->column &&
            sheet_experiment(sheet, i) == experiment) {
            return cell;
        }
    }
    return NULL;
}

/* The first output that the draft would overwrite a measurement of, or NULL. */
static const char *overwritten(const Draft *draft, Placement at) {
    const Sheet *sheet = draft->sheet;
    for (size_t i = 0; i < draft->cells->len; i++) {
        const DraftCell *cell = draft_cell(draft, i);
        const SheetCell *old =
            present_cell(sheet, at.experiment, cell->output, use_for(sheet, cell, at.replicate));
        if (old && !isnan(old->reading.value) && !readings_are_equal(old->reading, cell->reading)) {
            return sheet->study->outputs.names[cell->output];
        }
    }
    return NULL;
}

static bool settles(const Draft *draft, const SheetCell *pending) {
    for (size_t i = 0; i < draft->cells->len; i++) {
        const DraftCell *cell = draft_cell(draft, i);
        if (cell->output == pending->output && !cell->reading.awaited &&
            (cell->column == NO_COLUMN || cell->column == pending->column)) {
            return true;
        }
    }
    return false;
}

/* What the draft leaves out comes from the experiment, or for a new one from the study. */
static double *complete_design(const Draft *draft, size_t experiment) {
    const Space *space = &draft->sheet->study->space;
    double *design = g_memdup2(draft->design, space->count * sizeof *design);
    for (size_t k = 0; k < space->count; k++) {
        if (isnan(design[k])) {
            design[k] = experiment == NEW_EXPERIMENT ? variable_default(&space->variables[k])
                                                     : sheet_design(draft->sheet, experiment)[k];
        }
    }
    return design;
}

static bool answers(const Draft *draft, size_t index, double tolerance) {
    const Sheet *sheet = draft->sheet;
    const SheetCell *cell = sheet_cell(sheet, index);
    if (!cell->reading.awaited || !settles(draft, cell) ||
        (draft->step && draft->step != sheet_row(sheet, cell->row)->step)) {
        return false;
    }
    g_autofree double *design = complete_design(draft, cell->row);
    return space_same(&sheet->study->space, sheet_design(sheet, cell->row), design, tolerance) &&
           !overwritten(draft, (Placement){sheet_experiment(sheet, index), cell->replicate});
}

/* A design that was printed with fewer digits is still the same, but an exact one comes first. */
static Placement find_by_design(const Draft *draft) {
    const Sheet *sheet = draft->sheet;
    const double tolerances[] = {0, 2 * DESIGN_TOLERANCE};
    for (size_t pass = 0; pass < G_N_ELEMENTS(tolerances); pass++) {
        for (size_t i = 0; i < sheet->cells->len; i++) {
            if (answers(draft, i, tolerances[pass])) {
                return (Placement){sheet_experiment(sheet, i), sheet_cell(sheet, i)->replicate};
            }
        }
    }
    return (Placement){NEW_EXPERIMENT, 0};
}

static bool find_by_number(const Draft *draft, size_t number, Placement *placement,
                           GError **error) {
    const Sheet *sheet = draft->sheet;
    const SheetCell *own = NULL;
    size_t first = SIZE_MAX;
    for (size_t i = 0; i < sheet->cells->len; i++) {
        const SheetCell *cell = sheet_cell(sheet, i);
        first = cell->reading.awaited ? MIN(first, cell->row) : first;
        if (cell->reading.awaited && cell->row + 1 == number &&
            (!own || (!settles(draft, own) && settles(draft, cell)))) {
            own = cell;
        }
    }
    if (!own && first == SIZE_MAX) {
        return refuse(error, "--row", "row %zu of %s is not pending, and nor is any other", number,
                      sheet->table->name);
    }
    if (!own) {
        return refuse(error, "--row", "row %zu of %s is not pending; the first that is, is row %zu",
                      number, sheet->table->name, first + 1);
    }
    *placement = (Placement){sheet_row(sheet, own->row)->experiment, own->replicate};
    const char *name = overwritten(draft, *placement);
    g_autofree char *place = table_place(sheet->table, own->row);
    return !name || refuse(error, place, "row %zu already has a measurement of %s", number, name);
}

bool placement_find(const Draft *draft, size_t number, Placement *placement, GError **error) {
    if (number > 0) {
        return find_by_number(draft, number, placement, error);
    }
    const Space *space = &draft->sheet->study->space;
    for (size_t k = 0; k < space->count; k++) {
        if (isnan(draft->design[k]) && space->variables[k].type != VARIABLE_FIXED) {
            return refuse(error, NULL, "the design variable %s is missing; add %s=VALUE",
                          space->names[k], space->names[k]);
        }
    }
    *placement = find_by_design(draft);
    return true;
}

static bool check_settings(const Draft *draft, const double *design, size_t usual_step,
                           GError **error) {
    const Sheet *sheet = draft->sheet;
    const Space *space = &sheet->study->space;
    for (size_t k = 0; k < space->count; k++) {
        if (sheet->table->columns[k] == NO_COLUMN &&
            design[k] != variable_default(&space->variables[k])) {
            return refuse(error, sheet->table->name,
                          "the file has no column %s, so every row has the study's value of it; "
                          "add the column",
                          space->names[k]);
        }
    }
    return sheet_has_steps(sheet) || !draft->step || draft->step == usual_step ||
           refuse(error, sheet->table->name,
                  "the file has no step column, so this row would be step %zu; add the column",
                  usual_step);
}

static bool check_readings(const Draft *draft, const double *design, GError **error) {
    for (size_t i = 0; i < draft->cells->len; i++) {
        const DraftCell *cell = draft_cell(draft, i);
        if (!reading_check(cell->reading, &draft->sheet->study->outputs, cell->output, design, NULL,
                           error)) {
            return false;
        }
    }
    return true;
}

static void write_others(const Draft *draft, size_t row, Revision *revision) {
    for (size_t i = 0; i < draft->sheet->table->header->cells->len; i++) {
        if (draft->others[i]) {
            revision_set_text(revision, row, i, draft->others[i]);
        }
    }
}

bool placement_write(Placement placement, const Draft *draft, size_t next_step, Revision *revision,
                     size_t *row, GError **error) {
    const Sheet *sheet = draft->sheet;
    const size_t experiment = placement.experiment;
    g_autofree double *design = complete_design(draft, experiment);
    const size_t usual_step =
        experiment == NEW_EXPERIMENT ? next_step : sheet_row(sheet, experiment)->step;
    const size_t step = draft->step ? draft->step : usual_step;
    if (!check_settings(draft, design, usual_step, error) ||
        !check_readings(draft, design, error)) {
        return false;
    }
    for (size_t i = experiment; i < sheet->rows->len; i++) {
        if (sheet_row(sheet, i)->experiment == experiment) {
            revision_set_design(revision, i, design, step);
        }
    }
    g_autofree bool *written = g_new0(bool, sheet->table->header->cells->len);
    size_t own = experiment;
    *row = SIZE_MAX;
    for (size_t i = 0; i < draft->cells->len; i++) {
        const DraftCell *cell = draft_cell(draft, i);
        const Use *use = use_for(sheet, cell, placement.replicate);
        if (!use || (written[use->column] && !sheet->study->long_format)) {
            return refuse(error, NULL, "%s is given more often than the row has cells for it",
                          sheet->study->outputs.names[cell->output]);
        }
        written[use->column] = true;
        SheetCell *old = present_cell(sheet, experiment, cell->output, use);
        if (old) {
            own = old->row;
        } else if (own == NEW_EXPERIMENT || sheet->study->long_format) {
            own = revision_add_row(revision);
            revision_set_design(revision, own, design, step);
        }
        revision_set_cell(revision, old,
                          (SheetCell){cell->reading, (guint)own, (guint)use->column,
                                      (guint)cell->output, (guint)use->replicate},
                          cell->text);
        write_others(draft, own, revision);
        *row = MIN(*row, own);
    }
    return true;
}

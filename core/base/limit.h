/* The most that boed accepts. docs/study.md and docs/data.md state the same figures. */
#pragma once

enum {
    MAX_FILE_MEGABYTES = 64,
    MAX_STUDY_LINES = 20000,
    MAX_NAME_LENGTH = 100,
    MAX_PARAMETERS = 1000,
    MAX_DESIGNS = 1000,
    MAX_OUTPUTS = 2000,
    MAX_DERIVED = 1000,
    MAX_PARTICLES = 10000000,
    MAX_BATCH = 1000,
    MAX_STEP = 1000000000,
    /* Names, numbers and operators. So many always fit in muparser's 20,000 characters. */
    MAX_EXPRESSION_TOKENS = 3000,
    MAX_EXPRESSION_DEPTH = 100,
    MAX_TITLE_LINES = 200,
    MAX_TABLE_LINES = 2000000, /* A spreadsheet may save its million empty rows. */
    MAX_ROWS = 100000,
    MAX_CELLS = 10000000,
};

/* A double holds every whole number up to here, and the halves between them. */
#define MAX_WHOLE 1e15

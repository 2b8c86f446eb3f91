/* The expression language, as a host extension. */
#pragma once

#include <boed/expressions.h>

extern const boed_expressions LANGUAGE;

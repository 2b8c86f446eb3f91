/* The operands of an expression: numbers, names, levels, and the start of a call or an index. */
#pragma once

#include "expression/reader.h"

/* Reads one, with its signs. */
bool read_operand(Reader *self);

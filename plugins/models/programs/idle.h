#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Whether the process and its descendants can do nothing until they get more standard input.
 * False when in doubt, as for a program that talks to a network or keeps a timer. */
bool awaits_input(pid_t pid);

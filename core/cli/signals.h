/* Keeps the ways that the process can end honest: signals, and plugins that crash or exit. */
#pragma once

/* Set by a program that drives boed: it then shows progress without a terminal, and stops when that
 * program ends. */
#define SUPERVISED_VARIABLE "BOED_SUPERVISED"

void signals_install(void);
/* The program is about to exit on purpose. If a signal asked it to, it dies of that signal. */
void signals_release(void);

/* Keeps the ways that the process can end honest: signals, and plugins that crash or exit. */
#pragma once

void signals_install(void);
/* The program is about to exit on purpose. If a signal asked it to, it dies of that signal. */
void signals_release(void);

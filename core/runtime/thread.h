/* What each of boed's threads needs before it prints a number or calls a plugin. */
#pragma once

/* Gives this thread the C locale, whatever a plugin does with setlocale, and a stack on which a
 * crash can be reported when its own has overflowed. Calling it again costs next to nothing. */
void thread_prepare(void);

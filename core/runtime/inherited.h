/* The settings that a process inherits from a shell or a scheduler, and that must change no answer.
 */
#pragma once

/* Call it first, before any other thread exists. */
void inherited_settle(void);

/* Gives this thread back the cores that the process started with. Under OMP_PROC_BIND or
 * OMP_PLACES, OpenMP's library takes all but one away as it loads. */
void inherited_restore_cores(void);

/* Sees to it that nothing which a check starts outlives the check. */
#pragma once

/* Calls `work` in a new process, and returns its wait status once it and all its descendants have
 * ended, whatever groups or sessions they made. SIGTERM, SIGINT or the parent's death ends them
 * early. Call it before any thread exists, in a process that has no other children. */
int reaper_run(int (*work)(void));

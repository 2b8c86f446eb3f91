/* What a worker process does: see worker.h. */
#pragma once

/* Makes runs until its parent leaves. Returns its exit code. */
int worker_main(void);

/* The progress line on a terminal. */
#pragma once

/* Does nothing unless standard error is a terminal. */
void progress_line_start(void);
void progress_line_stop(void);

/* Between these the line is erased, and stays so. */
void progress_line_hold(void);
void progress_line_release(void);

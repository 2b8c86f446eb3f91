/* The progress line on a terminal. */
#pragma once

/* Does nothing unless standard error is a terminal. */
void meter_start(void);
void meter_stop(void);

/* Between these the line is erased, and stays so. */
void meter_hold(void);
void meter_release(void);

/* Comments after a value in a study file. */
#pragma once

/* The value without its comment, and with \# and \; as the plain marks. */
char *comment_strip(const char *value);
/* The reverse: text in which no part of the value reads as a comment. */
char *comment_escape(const char *value);

/* Locks on a file that other processes may be using, on whatever disk it lies. */
#pragma once

#include <stdbool.h>

/* Waits for a lock that lasts until `descriptor` is closed. False with errno set, which is EINTR
 * for an interruption, and otherwise means that the disk has no locks. */
bool lock_descriptor(int descriptor, bool exclusive);

/* For such a disk: waits until it can make the folder PATH.lock. Returns that name, or NULL with
 * errno set. Hold it only for a moment, since one that stays is taken for the remains of a kill. */
char *lock_by_folder(const char *path);
void unlock_folder(char *name);

/* Where the rest of boed is, whether it runs from a build tree or an installed one. */
#pragma once

typedef enum { FOLDER_PLUGINS, FOLDER_HEADERS, FOLDER_PKGCONFIG } Folder;

/* An absolute path. */
char *folder_path(Folder folder);

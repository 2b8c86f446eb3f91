executable('kernel', 'kernel.c', dependencies: [glib, all_pairs], build_by_default: false)

executable('kernel', 'kernel.c', dependencies: [glib, estimation], build_by_default: false)

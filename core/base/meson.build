base_sources = files(
  'fault.c',
  'file.c',
  'journal.c',
  'kinds.c',
  'lock.c',
  'number.c',
  'special.c',
  'text.c',
)
base_dependencies = [glib, libm, sdk, core_headers]
base = declare_dependency(
  link_with: static_library('base', base_sources, dependencies: base_dependencies),
  dependencies: base_dependencies,
)

programs = declare_dependency(
  link_with: static_library(
    'programs',
    files('numbers.c', 'process.c', 'program.c', 'quote.c', 'watch.c'),
    dependencies: [sdk, libm, glib],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ),
  include_directories: include_directories('.'),
  dependencies: [sdk, libm, glib],
)

plugins += {
  'name': 'pipe',
  'sources': files('dialogue.c', 'idle.c', 'pipe.c'),
  'dependencies': programs,
}

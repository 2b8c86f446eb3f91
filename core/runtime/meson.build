# The installed program finds its plugins by a relative path, so that the tree can be moved.
plugins_from_program = run_command(
  find_program('realpath'),
  '--canonicalize-missing',
  '--no-symlinks',
  '--relative-to=' + get_option('prefix') / get_option('bindir'),
  get_option('prefix') / plugin_dir,
  check: true,
).stdout().strip()

cc.has_header('Random123/philox.h', required: true)
runtime_dependencies = [study, threads, libm, dependency('dl')]
runtime = declare_dependency(
  link_with: static_library(
    'runtime',
    files(
      'child.c',
      'dispatch.c',
      'instance.c',
      'interrupt.c',
      'language.c',
      'model.c',
      'options.c',
      'plugin.c',
      'pool.c',
      'progress.c',
      'random.c',
      'registry.c',
      'runtime.c',
      'simulator.c',
      'tally.c',
      'task.c',
      'warnings.c',
      'worker.c',
    ),
    c_args: '-DPLUGINS_FROM_PROGRAM="@0@"'.format(plugins_from_program),
    dependencies: runtime_dependencies,
  ),
  dependencies: runtime_dependencies,
)

cc.has_header('Random123/philox.h', required: true)
runtime_dependencies = [study, generated, threads, libm, dependency('dl')]
runtime = declare_dependency(
  link_with: static_library(
    'runtime',
    files(
      'child.c',
      'dispatch.c',
      'fingerprint.c',
      'folders.c',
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
    dependencies: runtime_dependencies,
  ),
  dependencies: runtime_dependencies,
)

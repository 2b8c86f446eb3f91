cc.has_header('Random123/philox.h', required: true)
runtime_sources = files(
  'child.c',
  'fingerprint.c',
  'folders.c',
  'inherited.c',
  'instance.c',
  'interrupt.c',
  'model.c',
  'model_inputs.c',
  'model_version.c',
  'options.c',
  'plugin.c',
  'pool.c',
  'precision.c',
  'progress.c',
  'random.c',
  'registry.c',
  'runtime.c',
  'stopwatch.c',
  'task.c',
  'thread.c',
  'warnings.c',
  'watched_files.c',
  'worker.c',
  'worker_main.c',
)
runtime_dependencies = [store, generated, threads, dependency('dl')]
runtime = declare_dependency(
  link_with: static_library('runtime', runtime_sources, dependencies: runtime_dependencies),
  dependencies: runtime_dependencies,
)

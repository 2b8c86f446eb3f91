# The harness runs the suites: that of every plugin, and one for each kind. They share support/.
check_sources = []
subdir('support')
subdir('common')
subdir('models')
subdir('estimators')
subdir('samplers')
subdir('optimizers')
subdir('executors')
subdir('emulators')
subdir('harness')

check = declare_dependency(
  link_with: static_library('check', check_sources, dependencies: loop),
  dependencies: loop,
)

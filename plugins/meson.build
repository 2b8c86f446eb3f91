plugin_include = include_directories('.')

subdir('common')

# Each folder adds {'name': ..., 'sources': ..., 'dependencies': ...} entries. They are built here
# so that all land in one folder, as they do when installed. One that needs an optional library
# adds 'found' (whether it is there) and 'package' (what to install if not).
plugins = []
subdir('models')
subdir('estimators')
subdir('samplers')
subdir('optimizers')
subdir('executors')
subdir('emulators')

plugin_modules = []
foreach plugin : plugins
  if not plugin.get('found', true)
    configure_file(
      input: 'missing.in',
      output: plugin['name'] + '.missing',
      configuration: {'PACKAGE': plugin['package']},
      install_dir: plugin_dir,
    )
    continue
  endif
  plugin_modules += shared_module(
    plugin['name'],
    plugin['sources'],
    name_prefix: '',
    include_directories: plugin_include,
    dependencies: [sdk, libm, plugin.get('dependencies', [])],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: plugin_dir,
  )
endforeach

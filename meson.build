project(
  'boed',
  'c',
  version: '1.0.0',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    # Fusing a * b + c would make digits depend on the compiler's choices.
    '-ffp-contract=off',
    '-fno-math-errno',
    '-Wconversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
  ),
  language: 'c',
)

plugin_dir = get_option('libdir') / 'boed'

libm = cc.find_library('m')
threads = dependency('threads')
glib = dependency('glib-2.0', version: '>=2.68', include_type: 'system')
jansson = dependency('jansson', include_type: 'system')

subdir('sdk')
subdir('core')
subdir('plugins')

# Defined here so that it lands at the top of the build folder.
boed = executable(
  'boed',
  cli_sources,
  c_args: '-DBOED_VERSION="@0@"'.format(meson.project_version()),
  dependencies: cli_dependencies,
  install: true,
)

install_man('docs/boed.1')
install_subdir(
  'docs',
  install_dir: get_option('datadir') / 'doc/boed',
  strip_directory: true,
  exclude_files: 'boed.1',
)
install_data(
  'core/cli/completion.bash',
  rename: 'boed',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)

if get_option('tests')
  subdir('tests')
endif

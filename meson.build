project(
  'boed',
  'c',
  version: '1.1.0',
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

# What every build needs, by pkg-config name or header, and the Debian package that has it.
needs = {
  'glib-2.0': 'libglib2.0-dev',
  'jansson': 'libjansson-dev',
  'lapacke': 'liblapacke-dev',
  'muparser': 'libmuparser-dev',
  'openblas': 'libopenblas-dev',
  'sqlite3': 'libsqlite3-dev',
  'csv.h': 'libcsv-dev',
  'Random123/philox.h': 'librandom123-dev',
}
lacking = find_program('pkg-config', 'pkgconf', required: false).found() ? [] : ['pkgconf']
foreach name, package : needs
  found = name.endswith('.h') ? cc.has_header(name) : dependency(name, required: false).found()
  lacking += found ? [] : [package]
endforeach
if lacking.length() > 0
  error('some libraries are missing. On Debian or Ubuntu: apt-get install', ' '.join(lacking))
endif

if get_option('python')
  # All of boed goes inside the package.
  python = import('python').find_installation(pure: false)
  package_dir = python.get_install_dir() / 'boed'
  bin_dir = package_dir / 'bin'
  lib_dir = package_dir / 'lib'
  include_dir = package_dir / 'include'
else
  bin_dir = get_option('bindir')
  lib_dir = get_option('libdir')
  include_dir = get_option('includedir')
endif
plugin_dir = lib_dir / 'boed'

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
  install_dir: bin_dir,
)

if get_option('python')
  install_subdir(
    'sdk/python/boed',
    install_dir: python.get_install_dir(),
    exclude_directories: '__pycache__',
  )
else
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
endif

if get_option('tests')
  subdir('tests')
endif

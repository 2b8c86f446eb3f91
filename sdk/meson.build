sdk = declare_dependency(include_directories: 'include')

# For the headers that are made below, which are the program's own.
generated = declare_dependency(include_directories: '.')

install_subdir('include/boed', install_dir: include_dir)

# boed and boed.pc find the other parts by relative paths, so that the tree can be moved.
relative_to = [find_program('realpath'), '--canonicalize-missing', '--relative-to']
prefix = get_option('prefix')
pkgconfig_dir = lib_dir / 'pkgconfig'
trees = {
  'INSTALLED': {
    'program': prefix / bin_dir,
    'PLUGINS': prefix / plugin_dir,
    'HEADERS': prefix / include_dir,
    'PKGCONFIG': prefix / pkgconfig_dir,
  },
  'BUILT': {
    'program': meson.project_build_root(),
    'PLUGINS': meson.project_build_root() / 'plugins',
    'HEADERS': meson.current_source_dir() / 'include',
    'PKGCONFIG': meson.current_build_dir(),
  },
}

folders = configuration_data()
foreach name, tree : trees
  installed = name == 'INSTALLED'
  # Links on this machine say nothing of the one that it is installed on.
  links = installed ? ['--no-symlinks'] : []
  pc = {'VERSION': meson.project_version()}
  foreach part : ['PLUGINS', 'HEADERS', 'PKGCONFIG']
    from_program = run_command(relative_to, tree['program'], tree[part], links, check: true)
    from_pc = run_command(relative_to, tree['PKGCONFIG'], tree[part], links, check: true)
    folders.set_quoted(name + '_' + part, from_program.stdout().strip())
    pc += {part: from_pc.stdout().strip()}
  endforeach
  configure_file(
    input: 'boed.pc.in',
    output: installed ? 'boed.pc' : 'boed-uninstalled.pc',
    configuration: pc,
    install: installed,
    install_dir: pkgconfig_dir,
  )
endforeach
configure_file(output: 'relative-folders.h', configuration: folders)

# The templates go into the program, as a C string each.
embedded = []
foreach name : [
  'emulator.c',
  'estimator.c',
  'executor.c',
  'fortran.c',
  'meson.build.in',
  'model.c',
  'model.f90',
  'model.py',
  'optimizer.c',
  'sampler.c',
  'study.ini',
]
  text = import('fs').read('templates' / name)
  escaped = text.replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')
  embedded += '{"' + name + '", __extension__ "' + escaped + '"}'
endforeach
configure_file(output: 'templates.h', configuration: {'TEMPLATES': ', '.join(embedded)})

plugins += {'name': 'threads', 'sources': files('threads.c')}

mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')
plugins += {
  'name': 'mpi',
  'sources': files('mpi.c'),
  'dependencies': mpi,
  'found': mpi.found(),
  'package': 'libopenmpi-dev',
}

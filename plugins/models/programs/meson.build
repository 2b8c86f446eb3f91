programs = declare_dependency(
  link_with: static_library(
    'programs',
    files(
      'mistakes.c',
      'numbers.c',
      'process.c',
      'program.c',
      'quote.c',
      'scripts.c',
      'usage.c',
      'watch.c',
    ),
    dependencies: [sdk, libm, glib, threads],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ),
  include_directories: include_directories('.'),
  dependencies: [sdk, libm, glib, threads],
)

plugins += {
  'name': 'pipe',
  'sources': files('line_exchange.c', 'idle.c', 'pipe.c'),
  'dependencies': programs,
}
plugins += {
  'name': 'command',
  'sources': files('command.c', 'format.c', 'invocation.c', 'scratch.c', 'template.c'),
  'dependencies': programs,
}

curl = dependency('libcurl', version: '>=7.66', required: get_option('umbridge'), include_type: 'system')
plugins += {
  'name': 'umbridge',
  'sources': files('handshake.c', 'server.c', 'umbridge.c'),
  'dependencies': [programs, curl, jansson],
  'found': curl.found(),
  'package': 'libcurl4-openssl-dev',
}

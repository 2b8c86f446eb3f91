# Each kind is compiled once. Only its identity differs from one shared object to the next.
bodies = {}
foreach kind : ['model', 'estimator', 'sampler', 'optimizer', 'executor', 'emulator']
  bodies += {
    kind: static_library(kind, kind + '.c', dependencies: sdk, build_by_default: false),
  }
endforeach

foreach line : import('fs').read('faults.txt').strip().split('\n')
  if not line.startswith('#')
    words = line.split()
    test_programs += shared_module(
      words[0] + '-' + words[1],
      'identity.c',
      c_args: ['-DKIND_TEXT="@0@"'.format(words[0]), '-DFAULT_TEXT="@0@"'.format(words[1])],
      name_prefix: '',
      link_whole: bodies[words[0]],
      dependencies: libm,
      build_by_default: false,
    )
  endif
endforeach

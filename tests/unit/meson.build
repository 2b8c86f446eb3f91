# NAME: dependencies, for the GLib test program test_NAME.c.
unit_tests = {
  'dataset': study,
  'document': study,
  'expression': study,
  'memory': loop,
  'noise': study,
  'pair_sums': all_pairs,
  'pool': runtime,
  'prior': study,
  'random': runtime,
  'rounding': report,
  'special': study,
  'sobol': numerics,
}

foreach name, dependencies : unit_tests
  program = executable(
    'test_' + name,
    'test_' + name + '.c',
    dependencies: [glib, libm, dependencies],
    build_by_default: false,
  )
  test_programs += program
  test(name, program, protocol: 'tap', timeout: 300)
endforeach

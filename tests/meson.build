# Each folder adds to `test_programs`, which only `meson compile test-programs` builds.
test_programs = []
subdir('unit')
subdir('fuzz')
subdir('faulty')
subdir('benchmarks')
alias_target('test-programs', test_programs)

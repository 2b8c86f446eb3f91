# Each folder adds to `test_programs`, which only `meson compile test-programs` builds.
test_programs = []
subdir('unit')
subdir('fuzz')
subdir('plugins')
subdir('benchmarks')
if test_programs.length() > 0
  alias_target('test-programs', test_programs)
endif

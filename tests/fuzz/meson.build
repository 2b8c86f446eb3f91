# NAME: dependencies, for the target fuzz_NAME.c, whose samples and findings are in inputs/NAME/.
fuzz_targets = {
  'cache': [
    loop,
    declare_dependency(compile_args: '-DPLUGINS="@0@/plugins"'.format(meson.project_build_root())),
  ],
  'data': [study],
  'expression': [study],
  'study': [study],
}

# ./run links each with libFuzzer. Any other build replays the inputs as a test.
libfuzzer = '-DBOED_LIBFUZZER' in get_option('c_args')
foreach name, dependencies : fuzz_targets
  program = executable(
    'fuzz_' + name,
    ['fuzz_' + name + '.c'] + (libfuzzer ? [] : ['replay.c']),
    c_args: '-DINPUTS="@0@"'.format(meson.current_source_dir() / 'inputs' / name),
    link_args: libfuzzer ? ['-fsanitize=fuzzer'] : [],
    dependencies: dependencies,
    build_by_default: false,
  )
  test_programs += program
  test('fuzz_' + name, program, protocol: 'tap', timeout: 300)
endforeach

# Plugins that only the tests use, each from NAME.c.
fixtures = [
]

foreach name : fixtures
  test_programs += shared_module(
    name,
    name + '.c',
    name_prefix: '',
    dependencies: [sdk, libm],
    gnu_symbol_visibility: 'hidden',
    build_by_default: false,
  )
endforeach

subdir('faulty')

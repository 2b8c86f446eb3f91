check_sources += files('known_function.c', 'suite.c')

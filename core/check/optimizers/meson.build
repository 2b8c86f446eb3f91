check_sources += files('known_optimum.c', 'suite.c')

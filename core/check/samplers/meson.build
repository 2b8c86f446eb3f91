check_sources += files('known_posterior.c', 'resumption.c', 'suite.c')

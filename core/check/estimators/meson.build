check_sources += files('known_gain.c', 'suite.c', 'targets.c')

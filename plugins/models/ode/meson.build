# SUNDIALS has no pkg-config file. Its CVODE library holds the serial vectors and the dense solver.
cvode = cc.find_library('sundials_cvode', has_headers: 'cvode/cvode.h', required: get_option('ode'))
sundials_core = cc.find_library('sundials_core', required: false) # From version 7.

plugins += {
  'name': 'ode',
  'sources': files(
    '../formulas.c',
    'accuracy.c',
    'clock.c',
    'equations.c',
    'events.c',
    'explicit.c',
    'implicit.c',
    'ode.c',
    'readings.c',
    'segment.c',
    'solver.c',
    'switches.c',
    'system.c',
  ),
  'dependencies': [glib, cvode, sundials_core],
  'found': cvode.found(),
  'package': 'libsundials-dev',
}

# SUNDIALS has no pkg-config file. Its CVODE library holds the serial vectors and the dense solver.
cvode = cc.find_library('sundials_cvode', required: get_option('ode'))
sundials_core = cc.find_library('sundials_core', required: false) # From version 7.

# Version 5 has no context. Version 7, if it was built with MPI, needs that too.
sundials_trial = '''
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#ifndef SUN_COMM_NULL
#define SUN_COMM_NULL NULL
#endif
int main(void) {
    SUNContext context;
    return SUNContext_Create(SUN_COMM_NULL, &context) || !N_VNew_Serial(1, context);
}'''
sundials = [cvode, sundials_core]
has_sundials = cvode.found() and cc.links(sundials_trial, dependencies: sundials, name: 'SUNDIALS 6+')
if sundials_core.found() and not has_sundials
  sundials += dependency('mpi', language: 'c', required: false, include_type: 'system')
  has_sundials = cc.links(sundials_trial, dependencies: sundials, name: 'SUNDIALS 7 with MPI')
endif
if get_option('ode').enabled() and not has_sundials
  error('the ode plugin needs SUNDIALS 6 or later')
endif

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
  'dependencies': [glib, sundials],
  'found': has_sundials,
  'package': 'libsundials-dev (SUNDIALS 6 or later)',
}

sampler_sources = files('evidence.c', 'prior.c', 'proposal.c')

plugins += {
  'name': 'aldi',
  'sources': sampler_sources + files(
    'aldi/aldi.c',
    'aldi/frame.c',
    'aldi/langevin.c',
    'aldi/metropolis.c',
    'aldi/swarm.c',
  ),
  'dependencies': numerics,
}

plugins += {
  'name': 'smc',
  'sources': sampler_sources + files(
    'smc/audit.c',
    'smc/moves.c',
    'smc/population.c',
    'smc/refresh.c',
    'smc/replicates.c',
    'smc/smc.c',
    'smc/tempering.c',
  ),
  'dependencies': numerics,
}

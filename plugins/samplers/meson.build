sampler_sources = files('evidence.c', 'latent_prior.c', 'proposal.c')

plugins += {
  'name': 'aldi',
  'sources': sampler_sources + files(
    'aldi/aldi.c',
    'aldi/langevin.c',
    'aldi/metropolis.c',
    'aldi/particles.c',
    'aldi/preconditioner.c',
  ),
  'dependencies': numerics,
}

plugins += {
  'name': 'smc',
  'sources': sampler_sources + files(
    'smc/moves.c',
    'smc/population.c',
    'smc/recheck.c',
    'smc/replicates.c',
    'smc/resample_move.c',
    'smc/smc.c',
    'smc/tempering.c',
  ),
  'dependencies': numerics,
}

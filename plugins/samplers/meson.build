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
    'smc/blocks/block_evidence.c',
    'smc/blocks/block_moves.c',
    'smc/blocks/block_points.c',
    'smc/blocks/conditional.c',
    'smc/blocks/dependence.c',
    'smc/blocks/partition.c',
    'smc/blocks/stepwise.c',
    'smc/linear/approximation.c',
    'smc/linear/correction.c',
    'smc/linear/factors.c',
    'smc/linear/folds.c',
    'smc/linear/model_fit.c',
    'smc/linear/noise_scale.c',
    'smc/linear/readings.c',
    'smc/linear/regression.c',
    'smc/moves.c',
    'smc/population.c',
    'smc/recheck.c',
    'smc/replicates.c',
    'smc/resample_move.c',
    'smc/reversed.c',
    'smc/smc.c',
    'smc/state.c',
    'smc/subspace.c',
    'smc/tempering.c',
  ),
  'dependencies': numerics,
}

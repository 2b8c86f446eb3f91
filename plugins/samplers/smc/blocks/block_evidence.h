/* The evidence of a population whose latents are partitioned, by importance sampling within
 * importance sampling. For each draw of the shared latents, every block is integrated out by
 * several draws of its own, so that the blocks' errors add up instead of multiplying. */
#ifndef BOED_SAMPLERS_BLOCK_EVIDENCE_H
#define BOED_SAMPLERS_BLOCK_EVIDENCE_H

#include "samplers/smc/population.h"

/* Replaces the state's evidence, if there is a partition and this estimate is the surer. The
 * population must have equal weights, and all of the rows in full. This also tests its dependence.
 */
boed_status block_evidence_revise(Population *population, const boed_data *data,
                                  boed_stream stream);

#endif

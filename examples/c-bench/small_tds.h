/* A stand-in for your product, connected to the kit. */
#ifndef SMALL_TDS_H
#define SMALL_TDS_H

#include "tds_bench.h"

/* Fills in the stimuli and the tunnel. The caller adds `write` and the clock. */
void small_tds_attach(tds_bench *bench, tds_bench_functions *functions);

void small_tds_set_time(void *user, uint64_t now_ms);
uint64_t small_tds_next_deadline(void *user);

#endif

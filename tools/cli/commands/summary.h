/* What a finished run prints. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "base/json.h"
#include "run/measure.h"

void print_summary(const struct simulation *simulation, const struct measures *measures);

/* Nothing, unless the run was profiled. */
void print_profile(const char *heading, const struct simulation *simulation,
                   const struct measures *measures);

/* Adds the run's keys to an open object. */
void write_summary(struct json *json, const struct simulation *simulation,
                   const struct measures *measures);

#endif

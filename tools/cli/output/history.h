/* history.csv: one row for each snapshot. */
#ifndef CLI_HISTORY_H
#define CLI_HISTORY_H

#include "run/measure.h"

#define HISTORY_NAME "history.csv"

/* Writes the heading, and keeps the file's whole rows from before the present step. */
bool history_begin(const char *folder, const struct simulation *simulation);

bool history_append(const char *folder, const struct simulation *simulation,
                    const struct measures *measures);

#endif

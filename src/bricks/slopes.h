/* A Neumann wall's slope joins the outlet at that wall, just before a stage reads it. */
#ifndef CCDX_BRICKS_SLOPES_H
#define CCDX_BRICKS_SLOPES_H

#include "bricks/scheme.h"

/* Does nothing for a brick that is not at the face. */
void ccdx_add_slopes(const struct ccdx_brick_scheme *scheme, const struct ccdx_brick *brick,
                     const struct ccdx_face *face, char *outlets);

#endif

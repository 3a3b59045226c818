#include <ccdx/common.h>

const char *ccdx_version(void) {
    return CCDX_VERSION;
}

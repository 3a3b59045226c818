#include "output/xdmf.h"

#include "base/draft.h"
#include "output/snapshot.h"

#define DOUBLES "NumberType=\"Float\" Precision=\"8\""

/* Always a 3D mesh: readers turn a 2D one into the yz plane, and have no 1D one. */
static void write_frame(FILE *stream, const struct problem *problem, struct frame frame) {
    const struct snapshot_name file = snapshot_name(frame.index, "h5");
    char shape[64];
    snprintf(shape, sizeof shape, "%td %td %td", problem->points[2], problem->points[1],
             problem->points[0]);
    fprintf(stream,
            "  <Grid Name=\"solution\" GridType=\"Uniform\">\n"
            "   <Time Value=\"%s\"/>\n"
            "   <Topology TopologyType=\"3DRectMesh\" Dimensions=\"%s\"/>\n"
            "   <Geometry GeometryType=\"VXVYVZ\">\n",
            ccdx_decimal_of(frame.t).text, shape);
    for (int axis = 0; axis < 3; ++axis) {
        fprintf(stream, "    <DataItem Dimensions=\"%td\" " DOUBLES, problem->points[axis]);
        if (axis < problem->dimensions)
            fprintf(stream, " Format=\"HDF\">%s:/%c</DataItem>\n", file.text, 'x' + axis);
        else
            fputs(" Format=\"XML\">0</DataItem>\n", stream);
    }
    fputs("   </Geometry>\n", stream);
    for (int c = 0; c < problem->model.field_count; ++c)
        fprintf(stream,
                "   <Attribute Name=\"%s\" AttributeType=\"Scalar\" Center=\"Node\">\n"
                "    <DataItem Dimensions=\"%s\" " DOUBLES " Format=\"HDF\">%s:/%s</DataItem>\n"
                "   </Attribute>\n",
                field_name(problem, c), shape, file.text, field_name(problem, c));
    fputs("  </Grid>\n", stream);
}

bool xdmf_write(const char *folder, const struct problem *problem, const struct series *series) {
    struct draft draft = draft_begin(folder, XDMF_NAME);
    if (!draft_open(&draft))
        return draft_end(&draft, false);
    fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
          " <Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
          draft.stream);
    for (int k = 0; k < series->count; ++k)
        write_frame(draft.stream, problem, series->frames[k]);
    fputs(" </Grid>\n</Domain>\n</Xdmf>\n", draft.stream);
    return draft_end(&draft, true);
}

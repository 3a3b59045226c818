#include "machine/topology.h"

#include <hwloc.h>
#include <hwloc/glibc-sched.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

static int count_cores(hwloc_topology_t machine, hwloc_const_cpuset_t cpus) {
    const int depth = hwloc_get_type_or_below_depth(machine, HWLOC_OBJ_CORE);
    int cores = 0;
    for (hwloc_obj_t core = NULL;
         (core = hwloc_get_next_obj_covering_cpuset_by_depth(machine, cpus, depth, core));)
        ++cores;
    return cores;
}

static bool add_node(struct ccdx_topology *topology, hwloc_topology_t machine, unsigned number,
                     hwloc_const_cpuset_t cpus) {
    const size_t length = (size_t)hwloc_bitmap_list_snprintf(NULL, 0, cpus) + 1;
    char *const list = malloc(length);
    if (!list)
        return false;
    hwloc_bitmap_list_snprintf(list, length, cpus);

    struct ccdx_node *node = &topology->nodes[topology->node_count++];
    node->placement = (ccdx_placement){.numa_node = (int)number, .cpus = list};
    node->cores = count_cores(machine, cpus);
    hwloc_cpuset_to_glibc_sched_affinity(machine, cpus, &node->mask, sizeof node->mask);
    topology->cores += node->cores;
    return true;
}

/* Nodes' CPU sets can be empty or overlap. hwloc lists local memory before shared memory, so each
 * CPU goes to the first node that has it. */
static bool share_out(struct ccdx_topology *topology, hwloc_topology_t machine,
                      hwloc_cpuset_t unclaimed) {
    const size_t nodes = hwloc_get_nbobjs_by_depth(machine, HWLOC_TYPE_DEPTH_NUMANODE);
    topology->nodes = calloc(nodes + 1, sizeof *topology->nodes);
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    bool ok = topology->nodes && cpus;
    for (hwloc_obj_t node = NULL;
         ok && (node = hwloc_get_next_obj_by_type(machine, HWLOC_OBJ_NUMANODE, node));) {
        ok = hwloc_bitmap_and(cpus, node->cpuset, unclaimed) == 0 &&
             hwloc_bitmap_andnot(unclaimed, unclaimed, cpus) == 0 &&
             (hwloc_bitmap_iszero(cpus) || add_node(topology, machine, node->os_index, cpus));
    }
    /* A cgroup can allow CPUs whose own memory it forbids. They form a group of their own. */
    if (ok && !hwloc_bitmap_iszero(unclaimed))
        ok = add_node(topology, machine,
                      hwloc_get_obj_by_type(machine, HWLOC_OBJ_NUMANODE, 0)->os_index, unclaimed);
    hwloc_bitmap_free(cpus);
    return ok;
}

static void describe_cpu(struct ccdx_topology *topology, hwloc_topology_t machine,
                         hwloc_const_cpuset_t usable) {
    snprintf(topology->cpu, sizeof topology->cpu, "unknown");
    hwloc_obj_t object =
        hwloc_get_pu_obj_by_os_index(machine, (unsigned)hwloc_bitmap_first(usable));
    for (; object; object = object->parent) {
        const char *model = hwloc_obj_get_info_by_name(object, "CPUModel");
        if (model)
            snprintf(topology->cpu, sizeof topology->cpu, "%s", model);
        if (hwloc_obj_type_is_dcache(object->type) && object->attr->cache.depth <= 3)
            topology->cache[object->attr->cache.depth - 1] = object->attr->cache.size;
    }
}

/* Where OpenMP places threads, it has narrowed this thread's own mask to one place. */
static bool find_places(hwloc_cpuset_t cpus) {
    const int own = omp_get_place_num();
    const bool only_own = omp_get_proc_bind() == omp_proc_bind_master && own >= 0;
    for (int place = 0; place < omp_get_num_places(); ++place) {
        int numbers[CPU_SETSIZE];
        const int count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE || (only_own && place != own))
            continue;
        omp_get_place_proc_ids(place, numbers);
        for (int k = 0; k < count; ++k)
            if (hwloc_bitmap_set(cpus, (unsigned)numbers[k]) != 0)
                return false;
    }
    return true;
}

/* hwloc honours cgroups, but not the masks of taskset and mpirun. */
static bool find_usable(hwloc_cpuset_t usable, hwloc_topology_t machine) {
    hwloc_const_cpuset_t all = hwloc_topology_get_topology_cpuset(machine);
    const bool narrowed = omp_get_proc_bind() == omp_proc_bind_false
                              ? hwloc_get_cpubind(machine, usable, HWLOC_CPUBIND_THREAD) == 0
                              : find_places(usable);
    if (narrowed && hwloc_bitmap_intersects(usable, all))
        return hwloc_bitmap_and(usable, usable, all) == 0;
    return hwloc_bitmap_copy(usable, all) == 0;
}

ccdx_status ccdx_topology_read(struct ccdx_topology *topology, ccdx_error *error) {
    *topology = (struct ccdx_topology){0};
    hwloc_topology_t machine;
    if (hwloc_topology_init(&machine) != 0)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for the machine's topology");
#if HWLOC_API_VERSION >= 0x20500
    hwloc_topology_set_flags(machine, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
#endif
    if (hwloc_topology_load(machine) != 0) {
        hwloc_topology_destroy(machine);
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED, "hwloc cannot read the machine's topology");
    }
    topology->real = hwloc_topology_is_thissystem(machine);

    hwloc_cpuset_t usable = hwloc_bitmap_alloc();
    bool ok = usable && find_usable(usable, machine);
    if (ok) {
        describe_cpu(topology, machine, usable);
        ok = share_out(topology, machine, usable);
    }
    hwloc_bitmap_free(usable);
    hwloc_topology_destroy(machine);
    if (ok)
        return CCDX_OK;
    ccdx_topology_free(topology);
    return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for the machine's topology");
}

void ccdx_topology_free(struct ccdx_topology *topology) {
    for (int i = 0; i < topology->node_count; ++i)
        free((char *)topology->nodes[i].placement.cpus);
    free(topology->nodes);
    *topology = (struct ccdx_topology){0};
}

const struct ccdx_node *ccdx_topology_node_of(const struct ccdx_topology *topology, int worker,
                                              int workers) {
    const struct ccdx_node *node = topology->nodes;
    for (int core = topology->first_core + worker * topology->cores / workers; core >= node->cores;
         ++node)
        core -= node->cores;
    return node;
}

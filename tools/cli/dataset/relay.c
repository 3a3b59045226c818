#include "dataset/relay.h"

#include "ranks/ranks.h"

#include <pthread.h>
#include <stdlib.h>

struct parcel {
    int wanted; /* samples to claim */
    bool failed, is_last;
    size_t size;
    /* Results, each followed by its values. */
    _Alignas(struct result) char contents[2 * sizeof(double) * MOST_RESULT_VALUES];
};

struct answer {
    struct claim claim;
    bool stopped;
};

struct relay {
    struct collector *collector;
    pthread_t thread;
    bool has_thread;
    struct failure failure; /* of the thread */

    bool stopped;
    double sent; /* on the clock */
    struct parcel parcel;
};

static size_t size_of(const struct result *result) {
    return sizeof *result + sizeof(double) * (size_t)result->count;
}

static struct answer unpack(struct collector *collector, const struct parcel *parcel) {
    if (parcel->failed)
        atomic_store(&collector->failed, true);
    /* After a failed write, no sample may be marked as done. */
    for (size_t at = 0; at < parcel->size && !has_failed();) {
        const struct result *result = (const void *)(parcel->contents + at);
        collector_store(collector, result, (const void *)(result + 1));
        at += size_of(result);
    }
    return (struct answer){parcel->wanted ? collector_claim(collector, parcel->wanted)
                                          : (struct claim){0},
                           collector_has_stopped(collector)};
}

static void *take_parcels(void *argument) {
    struct relay *relay = argument;
    keep_own_failures(true);
    for (int others = rank_count() - 1; others > 0; others -= relay->parcel.is_last) {
        const int rank = receive_from(ANY_RANK, &relay->parcel, sizeof relay->parcel);
        const struct answer answer = unpack(relay->collector, &relay->parcel);
        send_to(rank, &answer, sizeof answer);
    }
    relay->failure = take_failure();
    keep_own_failures(false);
    return NULL;
}

static struct claim send_parcel(struct relay *relay, int wanted) {
    struct parcel *parcel = &relay->parcel;
    struct answer answer;
    parcel->wanted = wanted;
    send_to(0, parcel, offsetof(struct parcel, contents) + parcel->size);
    receive_from(0, &answer, sizeof answer);
    parcel->size = 0;
    relay->stopped = answer.stopped;
    relay->sent = seconds_now();
    return answer.claim;
}

struct relay *relay_open(struct collector *collector) {
    struct relay *relay = allocate(1, sizeof *relay);
    relay->collector = collector;
    relay->has_thread = collector && rank_count() > 1;
    if (relay->has_thread && pthread_create(&relay->thread, NULL, take_parcels, relay) != 0)
        or_exit(NULL);
    return relay;
}

void relay_close(struct relay *relay) {
    if (relay->has_thread) {
        pthread_join(relay->thread, NULL);
        adopt_failure(&relay->failure);
    } else if (!relay->collector) {
        relay->parcel.is_last = true;
        send_parcel(relay, 0);
    }
    free(relay);
}

bool relay_has_stopped(struct relay *relay) {
    const double seconds_between_looks = 0.5;
    if (relay->collector)
        return collector_has_stopped(relay->collector);
    bool stopped;
#pragma omp critical(relay)
    {
        if (seconds_now() > relay->sent + seconds_between_looks)
            send_parcel(relay, 0);
        stopped = relay->stopped;
    }
    return stopped;
}

struct claim relay_claim(struct relay *relay, int most) {
    if (relay->collector)
        return collector_claim(relay->collector, most);
    struct claim claim;
#pragma omp critical(relay)
    claim = send_parcel(relay, most);
    return claim;
}

bool relay_store(struct relay *relay, const struct result *result, const double *values) {
    if (relay->collector)
        return collector_store(relay->collector, result, values);
    struct parcel *parcel = &relay->parcel;
#pragma omp critical(relay)
    {
        if (parcel->size + size_of(result) > sizeof parcel->contents)
            send_parcel(relay, 0);
        memcpy(mempcpy(parcel->contents + parcel->size, result, sizeof *result), values,
               sizeof *values * (size_t)result->count);
        parcel->size += size_of(result);
    }
    return true;
}

void relay_fail(struct relay *relay) {
    if (relay->collector) {
        atomic_store(&relay->collector->failed, true);
        return;
    }
#pragma omp critical(relay)
    relay->parcel.failed = relay->stopped = true;
}

/* A tree search that fixes integers, propagates bounds, and learns a nogood from each conflict.
 *
 * Column j has two views: 2 j is x, and 2 j + 1 is -x. So every bound is the lower bound of a view, and every
 * side of a row is a sum of views with positive coefficients that may not exceed a limit.
 */
#ifndef TREE_H
#define TREE_H

#include "model.h"

enum {
    NONE = -1,
    DECISION = -1,
    FIRST_NOGOOD = -2
}; /* a reason: a side from 0 up, or a nogood from -2 down */

typedef struct {
    double coefficient;
    int32_t view;
    float reach; /* the most that it can add to its sum; a side's terms are sorted by this, largest first */
} Term;

typedef struct {
    double coefficient;
    int32_t side;
} Use;

typedef struct {
    double slack; /* the limit, less the least that the sum can now be */
    float reach;  /* that of its first term: with more slack than this, nothing follows */
    int32_t queued;
} Slack;

typedef struct {
    double limit, root_slack, trigger_rise;
    int32_t begin, end;
    int32_t trigger; /* the change that queued it, which raised the sum by trigger_rise over the root's */
    int32_t cursor, epoch; /* the terms before the cursor are fixed, unless the search has since gone back */
} Side;

typedef struct {
    double value, before;
    int32_t view, previous, level, reason;
    int32_t cause; /* an earlier change that implies this one by itself, or NONE */
    int32_t seen;
} Change;

typedef struct {
    double value;
    int32_t view;
} Literal; /* view >= value */

typedef struct {
    Literal *literals; /* they cannot all hold; the first two are watched */
    int32_t size, levels, cursor;
} Nogood;

typedef struct {
    double value;
    int32_t nogood;
} Watch;

#define LIST(Item)                                                                                           \
    struct {                                                                                                 \
        Item *at;                                                                                            \
        int32_t count, room;                                                                                 \
    }
typedef LIST(int32_t) Numbers;
typedef LIST(Watch) Watches;

typedef struct {
    const Model *model;
    int failed, exhausted;
    int64_t work, summed_at;

    int32_t n_sides; /* the last is the objective */
    Term *terms;
    Use *uses;
    int32_t *first_use;
    Side *sides;
    Slack *slacks;
    int32_t *queue, queue_head, queue_count;

    double *bound, *root;
    int32_t *last;          /* of each view, its latest change */
    int32_t *wave, *nudges; /* of each view, the last decision under which it changed, and how often */
    int32_t waves, epoch, watched;
    LIST(Change) trail;
    Numbers levels; /* where each begins on the trail */

    LIST(Nogood) nogoods;
    Watches *watches;
    Numbers open, kept; /* while learning: a heap of the changes to explain, and those in the nogood */
    int32_t *in_nogood;

    double *activity, *target, bump;
    int32_t *heap, *heap_place, heap_count; /* heap_place is 1 + the index in the heap, or 0 */
    int saving;
    double *deepest; /* the values of the longest trail since a restart, with NaN for the rest */
    int32_t depth;
    int64_t conflicts, restart_at, restarts, nogood_limit, literals;
} Tree;

/* Appends, unless memory has run out. */
#define PUSH(tree, list, ...)                                                                                \
    do {                                                                                                     \
        if ((list).count == (list).room)                                                                     \
            (list).at = grown(tree, (list).at, &(list).room, sizeof *(list).at);                             \
        if ((list).count < (list).room) (list).at[(list).count++] = (__VA_ARGS__);                           \
    } while (0)

static inline void *grown(Tree *t, void *items, int32_t *room, size_t size) {
    void *larger = *room < (1 << 29) ? realloc(items, (2 * (size_t)*room + 4) * size) : NULL;
    if (larger) *room = 2 * *room + 4;
    t->failed |= !larger;
    return larger ? larger : items;
}

static inline int is_integer(const Tree *t, int32_t view) { return t->model->integer[view >> 1]; }
static inline double range(const Tree *t, int32_t view) { return -t->bound[view ^ 1] - t->bound[view]; }

/* sides.c */
void build_sides(Tree *t);
void sum_sides(Tree *t);
/* propagate.c */
void enqueue(Tree *t, int32_t side);
void tighten(Tree *t, int32_t view, double value, int32_t reason, int32_t cause);
int32_t propagate(Tree *t);
void go_back(Tree *t, int32_t level);
/* learn.c */
void learn(Tree *t, int32_t conflict);
void forget(Tree *t);
/* order.c */
void offer_column(Tree *t, int32_t j);
void bump_column(Tree *t, int32_t j);
int32_t next_column(Tree *t);
void reorder(Tree *t, const double *priority);

#endif

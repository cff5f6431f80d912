/* The search itself, as Python calls it. */
#include "tree.h"

#define RESTART_UNIT 25 /* conflicts */
#define DECAY 0.95      /* of the activities, at each conflict */

/* 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman, 1993) */
static int64_t luby(int64_t index) {
    for (;;) {
        int64_t size = 1;
        while (size < index) size = 2 * size + 1;
        if (size == index) return (size + 1) / 2;
        index -= size / 2;
    }
}

static void restart(Tree *t) {
    go_back(t, 0);
    forget(t);
    t->depth = 0;
    if (t->work - t->summed_at > 30 * (int64_t)t->sides[t->n_sides - 1].end) sum_sides(t);
    t->restart_at = t->conflicts + RESTART_UNIT * luby(++t->restarts);
}

/* Towards the column's target: first from below, and at its next turn from above. */
static void decide(Tree *t, int32_t j) {
    double wanted = isnan(t->deepest[j]) ? t->target[j] : t->deepest[j];
    double least = t->bound[2 * j], target = clipped(wanted, least, -t->bound[2 * j + 1]);
    PUSH(t, t->levels, t->trail.count);
    if (target > least) tighten(t, 2 * j, target, DECISION, NONE);
    else tighten(t, 2 * j + 1, -target, DECISION, NONE);
}

/* The search comes back to its deepest assignment, as SAT solvers do (Biere and Fleury, 2020). */
static void remember_depth(Tree *t) {
    int32_t depth = t->levels.at[t->levels.count - 1];
    if (!t->saving || depth <= t->depth) return;
    t->depth = depth;
    for (int32_t at = 0; at < depth; at++) {
        int32_t view = t->trail.at[at].view;
        if (range(t, view) <= 0) t->deepest[view >> 1] = t->bound[view & ~1];
    }
    t->work += depth;
}

/* FOUND once all integers are fixed whose target is not NaN. */
int tree_run(Tree *t, int64_t work) {
    for (int64_t until = t->work + work; t->work < until && !t->exhausted && !t->failed;) {
        int32_t conflict = propagate(t), j;
        if (conflict != NONE) {
            if ((t->exhausted = !t->levels.count)) break;
            remember_depth(t);
            learn(t, conflict);
            t->conflicts++;
            t->bump /= DECAY;
        } else if (t->conflicts >= t->restart_at) {
            restart(t);
        } else if ((j = next_column(t)) != NONE) {
            decide(t, j);
        } else if (!t->failed) {
            return FOUND;
        }
    }
    return t->failed ? OUT_OF_MEMORY : t->exhausted ? EXHAUSTED : PAUSED;
}

/* Begin again at the root. A conflict adds 1 or more to a priority. With `saving`, a column's last value
 * becomes its target. The nogoods stay, so `cutoff` may only fall. */
void tree_from(Tree *t, const double *priority, const double *target, double cutoff, int saving) {
    Side *objective = &t->sides[t->n_sides - 1];
    t->restarts = 0;
    restart(t);
    memcpy(t->target, target, t->model->n * sizeof(double));
    reorder(t, priority);
    t->bump = 1;
    t->saving = saving;
    for (int32_t j = 0; j < t->model->n; j++) t->deepest[j] = NAN;
    if (cutoff < objective->limit) {
        objective->limit = cutoff;
        sum_sides(t);
        enqueue(t, t->n_sides - 1);
    }
}

/* The lower bound of each view. */
void tree_bounds(const Tree *t, double *bounds) {
    memcpy(bounds, t->bound, 2 * (size_t)t->model->n * sizeof(double));
}

void tree_free(Tree *t) {
    for (int32_t index = 0; index < t->nogoods.count; index++) free(t->nogoods.at[index].literals);
    for (int32_t view = 0; t->watches && view < 2 * t->model->n; view++) free(t->watches[view].at);
    void *parts[] = {t->terms,     t->uses,       t->first_use, t->sides,   t->slacks,     t->queue,
                     t->bound,     t->root,       t->last,      t->wave,    t->nudges,     t->trail.at,
                     t->levels.at, t->nogoods.at, t->watches,   t->open.at, t->kept.at,    t->in_nogood,
                     t->activity,  t->target,     t->deepest,   t->heap,    t->heap_place, t};
    for (size_t each = 0; each < sizeof parts / sizeof *parts; each++) free(parts[each]);
}

Tree *tree_new(const Model *model) {
    int failed = 0;
    size_t n = model->n;
    Tree *t = zeros(1, sizeof *t, &failed);
    if (failed) return NULL;
    t->model = model;
    t->nogood_limit = 4000;
    t->bound = zeros(2 * n, sizeof(double), &t->failed);
    t->root = zeros(2 * n, sizeof(double), &t->failed);
    t->last = zeros(2 * n, sizeof(int32_t), &t->failed);
    t->wave = zeros(2 * n, sizeof(int32_t), &t->failed);
    t->nudges = zeros(2 * n, sizeof(int32_t), &t->failed);
    t->watches = zeros(2 * n, sizeof(Watches), &t->failed);
    t->in_nogood = zeros(2 * n, sizeof(int32_t), &t->failed);
    t->activity = zeros(n, sizeof(double), &t->failed);
    t->target = zeros(n, sizeof(double), &t->failed);
    t->deepest = zeros(n, sizeof(double), &t->failed);
    t->heap = zeros(n, sizeof(int32_t), &t->failed);
    t->heap_place = zeros(n, sizeof(int32_t), &t->failed);
    if (!t->failed) build_sides(t);
    if (t->failed) return tree_free(t), NULL;
    for (size_t view = 0; view < 2 * n; view++) t->last[view] = NONE;
    return t;
}

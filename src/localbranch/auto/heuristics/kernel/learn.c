/* From a conflict to a nogood, at the first unique implication point.
 *
 * Continuous bounds have no exact negation, so they are always replaced by their own reasons.
 */
#include "tree.h"

#define LONG_NOGOOD 10 /* beyond so many literals, each gives way to its single cause */
#define LONG_JUMP 50   /* rather than undo more levels than this, it undoes one */
#define MOST_LITERALS 4000000

static void open_change(Tree *t, int32_t change) {
    if (change == NONE || t->trail.at[change].seen) return;
    t->trail.at[change].seen = 1;
    PUSH(t, t->open, change);
    int32_t *heap = t->open.at, at = t->open.count - 1;
    if (t->failed) return;
    for (; at && heap[(at - 1) / 2] < change; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = change;
}

static int32_t latest_open(Tree *t) {
    int32_t *heap = t->open.at, latest = heap[0], count = --t->open.count, moved = heap[count], at = 0;
    for (int32_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1] > heap[child];
        if (heap[child] <= moved) break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
    t->trail.at[latest].seen = 0;
    t->work += 20;
    return latest;
}

static inline int32_t latest_before(Tree *t, int32_t view, int32_t time) {
    int32_t change = t->last[view];
    for (; change >= time; t->work++) change = t->trail.at[change].previous;
    return change;
}

/* Why the side gave `effect`, or without one why it is violated. Bounds that were not needed are left out. */
static void explain_side(Tree *t, const Side *side, int32_t effect) {
    const Change *trail = t->trail.at;
    int32_t time = effect == NONE ? t->trail.count : effect,
            own = effect == NONE ? NONE : trail[effect].view ^ 1;
    double spare = -side->root_slack - 1e-9;
    for (int32_t e = side->begin; e < side->end; e++) {
        int32_t view = t->terms[e].view, change = view == own ? NONE : latest_before(t, view, time);
        if (view == own)
            spare += t->terms[e].coefficient * (is_integer(t, view) - trail[effect].value - t->root[view]);
        if (change != NONE) spare += t->terms[e].coefficient * (trail[change].value - t->root[view]);
    }
    for (int32_t e = side->end - 1; e >= side->begin; e--) {
        int32_t view = t->terms[e].view, change = view == own ? NONE : latest_before(t, view, time);
        for (; change != NONE && !trail[change].seen; change = trail[change].previous) {
            double rise = t->terms[e].coefficient * (trail[change].value - trail[change].before);
            if (rise > spare) break;
            spare -= rise;
        }
        open_change(t, change);
    }
    t->work += 3 * (side->end - side->begin);
}

static void explain_nogood(Tree *t, const Nogood *nogood, int32_t effect) {
    for (int32_t k = 0; k < nogood->size; k++) {
        Literal literal = nogood->literals[k];
        if (effect != NONE && literal.view == (t->trail.at[effect].view ^ 1)) continue;
        int32_t change = t->last[literal.view];
        while (change != NONE && t->trail.at[change].before >= literal.value)
            change = t->trail.at[change].previous;
        open_change(t, change);
    }
    t->work += 3 * nogood->size;
}

static void explain(Tree *t, int32_t reason, int32_t effect) {
    if (effect != NONE && t->trail.at[effect].cause != NONE) open_change(t, t->trail.at[effect].cause);
    else if (reason >= 0) explain_side(t, &t->sides[reason], effect);
    else if (reason != DECISION) explain_nogood(t, &t->nogoods.at[FIRST_NOGOOD - reason], effect);
}

/* Fills `kept` with changes that cannot all hold, the latest first and alone in its level. */
static void resolve(Tree *t, int32_t conflict) {
    t->kept.count = 0;
    explain(t, conflict, NONE);
    while (t->open.count && !t->failed) {
        int32_t at = latest_open(t);
        const Change *change = &t->trail.at[at];
        if (t->in_nogood[change->view]) continue; /* a stronger bound is there */
        int replaced = !is_integer(t, change->view);
        if (!t->kept.count) replaced |= t->open.count && t->trail.at[t->open.at[0]].level == change->level;
        else if (change->cause != NONE)
            replaced |= t->trail.at[change->cause].seen || t->open.count > LONG_NOGOOD;
        if (is_integer(t, change->view)) bump_column(t, change->view >> 1);
        if (replaced) {
            explain(t, change->reason, at);
        } else {
            t->in_nogood[change->view] = 1;
            PUSH(t, t->kept, at);
        }
    }
    for (int32_t k = 0; k < t->kept.count; k++) t->in_nogood[t->trail.at[t->kept.at[k]].view] = 0;
}

static void watch(Tree *t, int32_t index) {
    const Literal *literals = t->nogoods.at[index].literals;
    for (int k = 0; k < 2; k++) PUSH(t, t->watches[literals[k].view], (Watch){literals[k].value, index});
}

/* Goes back to where the new nogood forces a bound, and sets that. */
void learn(Tree *t, int32_t conflict) {
    resolve(t, conflict);
    if (t->failed || (t->exhausted = !t->kept.count)) return;
    Change first = t->trail.at[t->kept.at[0]];
    int32_t size = t->kept.count, level = size > 1 ? t->trail.at[t->kept.at[1]].level : 0, reason = DECISION;
    if (size > 1) {
        Nogood nogood = {zeros(size, sizeof(Literal), &t->failed), size, 0, 2};
        for (int32_t k = 0; k < size && !t->failed; k++) {
            const Change *change = &t->trail.at[t->kept.at[k]];
            nogood.literals[k] = (Literal){change->value, change->view};
            nogood.levels += !k || change->level != t->trail.at[t->kept.at[k - 1]].level;
        }
        PUSH(t, t->nogoods, nogood);
        if (t->failed) return;
        t->literals += size;
        watch(t, t->nogoods.count - 1);
        reason = FIRST_NOGOOD - (t->nogoods.count - 1);
        if (first.level - level > LONG_JUMP) level = first.level - 1;
    }
    go_back(t, level);
    if (1 - first.value > t->bound[first.view ^ 1]) tighten(t, first.view ^ 1, 1 - first.value, reason, NONE);
}

static int by_worth(const void *first, const void *second) {
    const Nogood *a = first, *b = second;
    return a->levels != b->levels ? a->levels - b->levels : a->size - b->size;
}

/* At the root: if there are too many nogoods, keep the half that span the fewest levels. */
void forget(Tree *t) {
    if (t->nogoods.count < t->nogood_limit && t->literals < MOST_LITERALS) return;
    t->nogood_limit += 300;
    qsort(t->nogoods.at, t->nogoods.count, sizeof(Nogood), by_worth);
    for (int32_t half = t->nogoods.count / 2; t->nogoods.count > half;) {
        Nogood *nogood = &t->nogoods.at[--t->nogoods.count];
        t->literals -= nogood->size;
        free(nogood->literals);
    }
    for (int32_t view = 0; view < 2 * t->model->n; view++) t->watches[view].count = 0;
    for (int32_t index = 0; index < t->nogoods.count; index++) watch(t, index);
}

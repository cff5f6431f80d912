/* Bounds that follow from the sides and the nogoods, and taking them back. */
#include "tree.h"

/* A cycle of rows can raise bounds by tiny steps without end. After so many, only a large step counts. */
#define INTEGER_NUDGES 300
#define CONTINUOUS_NUDGES 30

void enqueue(Tree *t, int32_t side) {
    t->sides[side].trigger = NONE;
    if (t->slacks[side].queued) return;
    t->slacks[side].queued = 1;
    int32_t at = t->queue_head + t->queue_count++;
    t->queue[at < t->n_sides ? at : at - t->n_sides] = side;
}

static int32_t dequeue(Tree *t) {
    int32_t side = t->queue[t->queue_head];
    if (++t->queue_head == t->n_sides) t->queue_head = 0;
    t->queue_count--;
    t->slacks[side].queued = 0;
    return side;
}

void tighten(Tree *t, int32_t view, double value, int32_t reason, int32_t cause) {
    int32_t level = t->levels.count, change = t->trail.count;
    double rise = value - t->bound[view];
    PUSH(t, t->trail, (Change){value, t->bound[view], view, t->last[view], level, reason, cause, 0});
    if (t->failed) return;
    t->bound[view] = value;
    if (level) t->last[view] = change;
    else t->root[view] = value;
    const Use *use = t->uses + t->first_use[view], *end = t->uses + t->first_use[view + 1];
    t->work += 10 + 2 * (end - use);
    for (; use < end; use++) {
        Slack *slack = &t->slacks[use->side];
        slack->slack -= use->coefficient * rise;
        if (!level) t->sides[use->side].root_slack = slack->slack;
        if (slack->slack >= slack->reach || slack->queued) continue;
        enqueue(t, use->side);
        t->sides[use->side].trigger = level ? change : NONE;
        t->sides[use->side].trigger_rise = use->coefficient * (value - t->root[view]);
    }
}

static int is_worth_it(Tree *t, int32_t view, double rise, double width) {
    if (rise > 0.2 * width) return is_integer(t, view) || rise > 1e-5;
    if (!is_integer(t, view) && rise < 1e-5 + 1e-4 * width) return 0;
    if (t->wave[view] != t->waves) t->wave[view] = t->waves, t->nudges[view] = 0;
    return t->nudges[view]++ < (is_integer(t, view) ? INTEGER_NUDGES : CONTINUOUS_NUDGES);
}

static void propagate_side(Tree *t, int32_t s) {
    Side *side = &t->sides[s];
    double slack = t->slacks[s].slack, alone = side->root_slack - side->trigger_rise;
    int32_t trigger = side->trigger;
    if (side->epoch != t->epoch) side->epoch = t->epoch, side->cursor = side->begin;
    int32_t e = side->cursor, first = e;
    for (; e < side->end && t->terms[e].reach > slack; e++) {
        int32_t view = t->terms[e].view;
        double coefficient = t->terms[e].coefficient, width = range(t, view);
        if (coefficient * width > slack) {
            int whole = is_integer(t, view);
            double allowed = whole ? floor(slack / coefficient) : slack / coefficient,
                   most = t->bound[view] + allowed;
            int single = whole && trigger != NONE && t->trail.at[trigger].view != view &&
                         alone < coefficient * (most + 1 - t->root[view]);
            if (allowed < width && is_worth_it(t, view ^ 1, width - allowed, width)) {
                tighten(t, view ^ 1, -most, s, single ? trigger : NONE);
                width = allowed;
            }
        }
        if (width <= 0 && e == side->cursor) side->cursor++;
    }
    t->work += 5 + e - first;
}

static inline int holds(const Tree *t, Literal literal) { return t->bound[literal.view] >= literal.value; }
static inline int fails(const Tree *t, Literal literal) {
    return -t->bound[literal.view ^ 1] < literal.value;
}

/* A nogood whose literals all hold, or NONE. */
static int32_t visit_watches(Tree *t, int32_t view, double before, double value) {
    Watches *list = &t->watches[view];
    t->work += list->count;
    for (int32_t at = 0; at < list->count; at++) {
        Watch watch = list->at[at];
        if (watch.value > value || watch.value <= before) continue;
        Nogood *nogood = &t->nogoods.at[watch.nogood];
        Literal *literals = nogood->literals, own = literals[literals[0].view != view];
        literals[0] = literals[literals[0].view == view];
        literals[1] = own;
        t->work += 8;
        if (fails(t, literals[0])) continue;
        int32_t left = nogood->size - 2, k = nogood->cursor;
        for (; left && holds(t, literals[k]); left--) k = k + 1 < nogood->size ? k + 1 : 2;
        t->work += nogood->size - left;
        if (left) {
            nogood->cursor = k;
            literals[1] = literals[k];
            literals[k] = own;
            PUSH(t, t->watches[literals[1].view], (Watch){literals[1].value, watch.nogood});
            list->at[at--] = list->at[--list->count];
        } else if (holds(t, literals[0])) {
            return FIRST_NOGOOD - watch.nogood;
        } else {
            tighten(t, literals[0].view ^ 1, 1 - literals[0].value, FIRST_NOGOOD - watch.nogood, NONE);
        }
    }
    return NONE;
}

/* The side or nogood that is violated, or NONE once nothing more follows. */
int32_t propagate(Tree *t) {
    t->waves++;
    while (!t->failed) {
        if (t->watched < t->trail.count) {
            Change change = t->trail.at[t->watched++];
            int32_t conflict = visit_watches(t, change.view, change.before, change.value);
            if (conflict != NONE) return conflict;
        } else if (t->queue_count) {
            int32_t side = dequeue(t);
            if (t->slacks[side].slack < 0) return side;
            propagate_side(t, side);
        } else {
            if (!t->levels.count) t->trail.count = t->watched = 0; /* the root needs no reasons */
            break;
        }
    }
    return NONE;
}

void go_back(Tree *t, int32_t level) {
    if (level >= t->levels.count) return;
    while (t->queue_count) dequeue(t);
    while (t->trail.count > t->levels.at[level]) {
        const Change *change = &t->trail.at[--t->trail.count];
        int32_t view = change->view;
        if (is_integer(t, view) && range(t, view) <= 0) {
            if (t->saving && !isnan(t->target[view >> 1])) t->target[view >> 1] = t->bound[view & ~1];
            offer_column(t, view >> 1);
        }
        t->bound[view] = change->before;
        t->last[view] = change->previous;
        double rise = change->value - change->before;
        const Use *use = t->uses + t->first_use[view], *end = t->uses + t->first_use[view + 1];
        t->work += 10 + (end - use);
        for (; use < end; use++) t->slacks[use->side].slack += use->coefficient * rise;
    }
    t->levels.count = level;
    t->watched = t->trail.count;
    t->epoch++;
}

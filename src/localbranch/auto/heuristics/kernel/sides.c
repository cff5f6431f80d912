/* The rows as one-sided sums over views, with finite bounds throughout. */
#include "tree.h"

#define PASSES 8 /* to derive finite bounds from the rows */

static void add_side(Tree *t, const int32_t *index, const double *value, int32_t length, double sign,
                     double limit) {
    int32_t begin = t->n_sides ? t->sides[t->n_sides - 1].end : 0, end = begin;
    for (int32_t e = 0; e < length; e++)
        if (value[e] != 0)
            t->terms[end++] = (Term){fabs(value[e]), 2 * (index ? index[e] : e) + (sign * value[e] < 0), 0};
    t->sides[t->n_sides++] = (Side){.limit = limit, .begin = begin, .end = end, .epoch = NONE};
}

/* Whether this side gave a finite bound to a view that had none. */
static int derive_bounds(Tree *t, const Side *side) {
    double slack = side->limit;
    int32_t open = NONE, derived = 0;
    for (int32_t e = side->begin; e < side->end; e++) {
        if (t->bound[t->terms[e].view] > -INFINITY)
            slack -= t->terms[e].coefficient * t->bound[t->terms[e].view];
        else if (open == NONE) open = e;
        else return 0;
    }
    for (int32_t e = open == NONE ? side->begin : open; e < (open == NONE ? side->end : open + 1); e++) {
        int32_t view = t->terms[e].view;
        double most = slack / t->terms[e].coefficient + (open == NONE ? t->bound[view] : 0);
        if (t->bound[view ^ 1] > -INFINITY || fabs(most) > 1e12) continue;
        t->bound[view ^ 1] = is_integer(t, view) ? -floor(most + 1e-6) : -most;
        derived = 1;
    }
    return derived;
}

/* What stays infinite gets a box. That may cut off solutions, which a heuristic can afford. */
static void make_bounds_finite(Tree *t) {
    const Model *model = t->model;
    double box = 1e6;
    int open = 0;
    for (int32_t j = 0; j < model->n; j++) {
        t->bound[2 * j] = model->lower[j];
        t->bound[2 * j + 1] = -model->upper[j];
        open |= isinf(model->lower[j]) || isinf(model->upper[j]);
    }
    for (int pass = 0; open && pass < PASSES; pass++) {
        open = 0;
        for (int32_t s = 0; s < t->n_sides - 1; s++) open |= derive_bounds(t, &t->sides[s]);
    }
    for (int32_t s = 0; s < t->n_sides - 1; s++)
        box = larger(box, smaller(10 * ceil(fabs(t->sides[s].limit)), 1e10));
    for (int32_t view = 0; view < 2 * model->n; view++)
        if (isinf(t->bound[view]))
            t->bound[view] = isinf(t->bound[view ^ 1]) ? -box : smaller(-t->bound[view ^ 1], 0) - box;
    for (int32_t view = 0; view < 2 * model->n; view++) t->exhausted |= range(t, view) < -1e-6;
    memcpy(t->root, t->bound, 2 * (size_t)model->n * sizeof(double));
}

static int by_reach(const void *first, const void *second) {
    const Term *a = first, *b = second;
    return a->reach != b->reach ? (a->reach < b->reach ? 1 : -1) : a->view - b->view;
}

static void sort_terms(Tree *t, int32_t s) {
    Side *side = &t->sides[s];
    Term *terms = t->terms + side->begin;
    int32_t length = side->end - side->begin, sorted = 1;
    double size = 0;
    for (int32_t e = 0; e < length; e++) {
        terms[e].reach = (float)(terms[e].coefficient * range(t, terms[e].view));
        sorted &= !e || terms[e].reach <= terms[e - 1].reach;
        size +=
            terms[e].coefficient * larger(fabs(t->bound[terms[e].view]), fabs(t->bound[terms[e].view ^ 1]));
    }
    if (!sorted) qsort(terms, length, sizeof *terms, by_reach);
    t->slacks[s].reach = length ? terms[0].reach : 0;
    side->limit += 1e-7 + 1e-14 * size; /* the tolerance, and what running sums may drift by */
}

/* At the root only. */
void sum_sides(Tree *t) {
    for (int32_t s = 0; s < t->n_sides; s++) {
        Side *side = &t->sides[s];
        double slack = side->limit;
        for (int32_t e = side->begin; e < side->end; e++)
            slack -= t->terms[e].coefficient * t->bound[t->terms[e].view];
        t->slacks[s].slack = side->root_slack = slack;
    }
    t->summed_at = t->work += t->sides[t->n_sides - 1].end;
}

void build_sides(Tree *t) {
    const Model *model = t->model;
    const Sparse *rows = &model->rows;
    size_t n_terms = model->n, n_sides = 1, n_views = 2 * (size_t)model->n;
    for (int32_t i = 0; i < model->m; i++) {
        size_t count = !isinf(model->row_lower[i]) + !isinf(model->row_upper[i]);
        n_sides += count;
        n_terms += count * (rows->start[i + 1] - rows->start[i]);
    }
    if ((t->failed |= n_terms > INT32_MAX)) return;
    t->terms = zeros(n_terms, sizeof(Term), &t->failed);
    t->uses = zeros(n_terms, sizeof(Use), &t->failed);
    t->first_use = zeros(n_views + 2, sizeof(int32_t), &t->failed);
    t->sides = zeros(n_sides, sizeof(Side), &t->failed);
    t->slacks = zeros(n_sides, sizeof(Slack), &t->failed);
    t->queue = zeros(n_sides, sizeof(int32_t), &t->failed);
    if (t->failed) return;

    for (int32_t i = 0; i < model->m; i++) {
        int32_t at = rows->start[i], length = rows->start[i + 1] - at;
        if (!isinf(model->row_upper[i]))
            add_side(t, rows->index + at, rows->value + at, length, 1, model->row_upper[i]);
        if (!isinf(model->row_lower[i]))
            add_side(t, rows->index + at, rows->value + at, length, -1, -model->row_lower[i]);
    }
    add_side(t, NULL, model->costs, model->n, 1, INFINITY);
    make_bounds_finite(t);

    int32_t *next = t->first_use + 1; /* counts, then beginnings, and once filled the ends */
    for (int32_t e = 0; e < t->sides[t->n_sides - 1].end; e++) next[t->terms[e].view + 1]++;
    for (size_t view = 0; view < n_views; view++) next[view + 1] += next[view];
    for (int32_t s = 0; s < t->n_sides; s++) {
        sort_terms(t, s);
        for (int32_t e = t->sides[s].begin; e < t->sides[s].end; e++)
            t->uses[next[t->terms[e].view]++] = (Use){t->terms[e].coefficient, s};
    }
    sum_sides(t);
    for (int32_t s = 0; s < t->n_sides; s++)
        if (t->slacks[s].slack < t->slacks[s].reach) enqueue(t, s);
}

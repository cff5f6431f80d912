/* Which integer to fix next: a heap by activity, which is a given priority until conflicts add to it. */
#include "tree.h"

static void sift_up(Tree *t, int32_t at, int32_t j) {
    for (; at && t->activity[t->heap[(at - 1) / 2]] < t->activity[j]; at = (at - 1) / 2)
        t->heap_place[t->heap[at] = t->heap[(at - 1) / 2]] = at + 1;
    t->heap_place[t->heap[at] = j] = at + 1;
}

static void sift_down(Tree *t, int32_t at, int32_t j) {
    for (int32_t child; (child = 2 * at + 1) < t->heap_count; at = child) {
        child += child + 1 < t->heap_count && t->activity[t->heap[child + 1]] > t->activity[t->heap[child]];
        if (t->activity[t->heap[child]] <= t->activity[j]) break;
        t->heap_place[t->heap[at] = t->heap[child]] = at + 1;
    }
    t->heap_place[t->heap[at] = j] = at + 1;
    t->work += 30;
}

void offer_column(Tree *t, int32_t j) {
    if (!t->heap_place[j] && !isnan(t->target[j])) sift_up(t, t->heap_count++, j);
}

void bump_column(Tree *t, int32_t j) {
    t->activity[j] += t->bump;
    if (t->heap_place[j]) sift_up(t, t->heap_place[j] - 1, j);
    if (t->bump < 1e100) return;
    for (int32_t each = 0; each < t->model->n; each++) t->activity[each] *= 1e-100;
    t->bump *= 1e-100;
}

/* It stays in the heap until it is fixed. NONE if all are. */
int32_t next_column(Tree *t) {
    while (t->heap_count && range(t, 2 * t->heap[0]) <= 0) {
        t->heap_place[t->heap[0]] = 0;
        if (--t->heap_count) sift_down(t, 0, t->heap[t->heap_count]);
    }
    return t->heap_count ? t->heap[0] : NONE;
}

void reorder(Tree *t, const double *priority) {
    t->heap_count = 0;
    for (int32_t j = 0; j < t->model->n; j++) {
        t->activity[j] = priority[j];
        t->heap_place[j] = 0;
        if (!t->model->integer[j] || isnan(t->target[j]) || range(t, 2 * j) <= 0) continue;
        t->heap[t->heap_count++] = j;
        t->heap_place[j] = t->heap_count;
    }
    for (int32_t at = t->heap_count / 2 - 1; at >= 0; at--) sift_down(t, at, t->heap[at]);
}

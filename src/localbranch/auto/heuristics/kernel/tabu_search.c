/* A tabu search over whole assignments, with a weight on each row.
 *
 * A move shifts one variable until a violated row holds, or in the direction that its cost favours. Where
 * no move gains, the violated rows gain weight. This follows Local-MIP (Lin, Zou and Cai, 2024).
 */
#include "model.h"

/* It would use up any tolerance to gain on an optimum, so only a row of integers gets the usual one. */
#define TOLERANCE 1e-9
#define FOR_INTEGERS 5e-7

#define ROWS_SAMPLED 12  /* in a step, of those that are violated */
#define EFFORT 3000      /* nonzeros that a step looks at for those rows */
#define COSTS_SAMPLED 30 /* and columns that it tries to make cheaper */

enum {
    BY_SIZE = 1,      /* a row counts by how far it is out, and not by whether it is */
    DAMPED_COSTS = 2, /* a move counts by the root of its cost */
    BY_RATIO = 4 /* it saves where that harms least, and mends where that costs least, as for a set cover */
};

typedef struct {
    double activity, lower, upper;
    float weight, scale;
} Row;

typedef struct {
    int32_t *members, *place, count; /* place is 1 + the index among the members, or 0 */
} Set;

typedef struct {
    int32_t column;
    double shift, score;
} Move;

typedef struct {
    const Model *model;
    Row *rows;
    Set violated, costly; /* the rows that do not hold, and the columns that could cost less */
    double *x, *best, objective, cutoff, margin, usual_cost, cost_weight;
    int64_t *tabu_until, *moved_at, step, work, summed_at; /* tabu: two for a column, down and up */
    uint64_t random;
    int style;
} Tabu;

static void include(Set *set, int32_t item, int wanted) {
    if (wanted && !set->place[item]) {
        set->members[set->count] = item;
        set->place[item] = ++set->count;
    } else if (!wanted && set->place[item]) {
        int32_t last = set->members[--set->count];
        set->members[set->place[item] - 1] = last;
        set->place[last] = set->place[item];
        set->place[item] = 0;
    }
}

static inline double excess(const Row *row, double activity) {
    return larger(row->lower - activity, activity - row->upper);
}

/* How far the column can go, with a sign, in the direction that its cost favours. */
static inline double room(const Tabu *w, int32_t j) {
    const Model *model = w->model;
    return model->costs[j] == 0 ? 0 : (model->costs[j] > 0 ? model->lower[j] : model->upper[j]) - w->x[j];
}

/* Running sums drift, so they are made afresh now and then. */
static void sum_up(Tabu *w) {
    const Model *model = w->model;
    for (int32_t i = 0; i < model->m; i++) {
        double activity = 0;
        for (int32_t e = model->rows.start[i]; e < model->rows.start[i + 1]; e++)
            activity += model->rows.value[e] * w->x[model->rows.index[e]];
        w->rows[i].activity = activity;
        include(&w->violated, i, excess(&w->rows[i], activity) > TOLERANCE);
    }
    w->objective = 0;
    for (int32_t j = 0; j < model->n; j++) {
        w->objective += model->costs[j] * w->x[j];
        include(&w->costly, j, room(w, j) != 0);
    }
    w->summed_at = w->work += model->rows.start[model->m] + model->n;
}

static void apply(Tabu *w, int32_t j, double shift) {
    const Model *model = w->model;
    const Sparse *columns = &model->columns;
    w->x[j] = clipped(w->x[j] + shift, model->lower[j], model->upper[j]);
    w->objective += model->costs[j] * shift;
    include(&w->costly, j, room(w, j) != 0);
    for (int32_t e = columns->start[j]; e < columns->start[j + 1]; e++) {
        Row *row = &w->rows[columns->index[e]];
        row->activity += columns->value[e] * shift;
        include(&w->violated, columns->index[e], excess(row, row->activity) > TOLERANCE);
    }
    w->work += 10 + 2 * (columns->start[j + 1] - columns->start[j]);
    w->moved_at[j] = w->step;
    w->tabu_until[2 * j + (shift < 0)] = w->step + 3 + draw(&w->random, 10);
}

/* The longest shift that lowers the cost and takes no row further out. */
static double free_shift(Tabu *w, int32_t j) {
    const Sparse *columns = &w->model->columns;
    double direction = room(w, j) > 0 ? 1 : -1, length = fabs(room(w, j));
    double least = w->model->integer[j] ? 1 - 1e-9 : 1e-7;
    int32_t e = columns->start[j];
    for (; e < columns->start[j + 1] && length >= least; e++) {
        const Row *row = &w->rows[columns->index[e]];
        double rate = direction * columns->value[e];
        length = smaller(length, ((rate > 0 ? row->upper : row->lower) - row->activity) / rate);
    }
    w->work += 5 + 2 * (e - columns->start[j]);
    if (!(length >= least && length < 1e15)) return 0;
    return direction * (w->model->integer[j] ? floor(length + 1e-9) : length);
}

static void consider(Tabu *w, int32_t j, double shift, Move *best) {
    const Model *model = w->model;
    const Sparse *columns = &model->columns;
    shift = clipped(shift, model->lower[j] - w->x[j], model->upper[j] - w->x[j]);
    w->work += 4;
    if (fabs(shift) < 1e-9 || fabs(shift) > 1e12 || w->tabu_until[2 * j + (shift > 0)] > w->step) return;
    double score = 0;
    for (int32_t e = columns->start[j]; e < columns->start[j + 1]; e++) {
        const Row *row = &w->rows[columns->index[e]];
        double before = excess(row, row->activity),
               after = excess(row, row->activity + columns->value[e] * shift);
        if (before <= TOLERANCE && after <= TOLERANCE) continue;
        if (w->style & BY_SIZE) score += row->weight * row->scale * (larger(before, 0) - larger(after, 0));
        else if (before <= TOLERANCE || after <= TOLERANCE)
            score += after <= TOLERANCE ? row->weight : -row->weight;
        else score += (after < before ? 0.5 : -0.5) * row->weight;
    }
    w->work += columns->start[j + 1] - columns->start[j];
    double cost = model->costs[j] * shift / w->usual_cost;
    if (w->cutoff < INFINITY && !(w->style & BY_RATIO))
        score -= w->cost_weight * (w->style & DAMPED_COSTS ? cost / sqrt(fabs(cost) + 1e-12) : cost);
    else if (w->style & (BY_RATIO | DAMPED_COSTS)) score /= 0.03 + larger(score > 0 ? cost : -cost, 0);
    if (best->column < 0 || score > best->score ||
        (score == best->score && w->moved_at[j] < w->moved_at[best->column]))
        *best = (Move){j, shift, score};
}

/* The moves that mend row i, from a random place in it on, for at most so much work. */
static void consider_row(Tabu *w, int32_t i, int64_t effort, Move *best) {
    const Sparse *rows = &w->model->rows;
    const Row *row = &w->rows[i];
    int32_t length = rows->start[i + 1] - rows->start[i], at = draw(&w->random, length);
    double needed = (row->activity > row->upper ? row->upper : row->lower) - row->activity;
    int64_t until = w->work + effort;
    for (int32_t count = 0; count < length && (w->work < until || best->column < 0); count++) {
        int32_t e = rows->start[i] + at, j = rows->index[e];
        double shift = needed / rows->value[e];
        if (w->model->integer[j]) shift = shift > 0 ? ceil(shift - 1e-9) : floor(shift + 1e-9);
        consider(w, j, shift, best);
        if (++at == length) at = 0;
    }
}

static void consider_costs(Tabu *w, Move *best) {
    const Model *model = w->model;
    int all = w->costly.count <= COSTS_SAMPLED;
    for (int32_t count = 0; count < (all ? w->costly.count : COSTS_SAMPLED); count++) {
        int32_t j = w->costly.members[all ? count : draw(&w->random, w->costly.count)];
        double shift = room(w, j);
        if (!model->integer[j] || fabs(shift) > 1) {
            double enough = (w->cutoff - w->objective) / model->costs[j];
            shift = free_shift(w, j);
            if (shift == 0) shift = !model->integer[j] ? enough : enough > 0 ? 1 : -1;
        }
        consider(w, j, shift, best);
    }
}

static void add_weight(Tabu *w) {
    for (int32_t at = 0; at < w->violated.count; at++) w->rows[w->violated.members[at]].weight += 1;
    w->work += w->violated.count;
}

/* The cutoff is a budget here: nothing is mended until the costs are within it. */
static void step_by_ratio(Tabu *w) {
    Move best = {-1, 0, 0};
    if (w->objective > w->cutoff) consider_costs(w, &best);
    if (best.column < 0 && w->violated.count) {
        consider_row(w, w->violated.members[draw(&w->random, w->violated.count)], EFFORT, &best);
        add_weight(w);
    }
    if (best.column >= 0) apply(w, best.column, best.shift);
}

static void step(Tabu *w) {
    Set *violated = &w->violated;
    Move best = {-1, 0, 0}, forced = best;
    int32_t sampled = violated->count < ROWS_SAMPLED ? violated->count : ROWS_SAMPLED;
    int32_t first = draw(&w->random, violated->count), too_costly = w->objective > w->cutoff;
    for (int32_t count = 0; count < sampled; count++) {
        int32_t at =
            sampled == violated->count ? (first + count) % sampled : draw(&w->random, violated->count);
        consider_row(w, violated->members[at], EFFORT / sampled, &best);
        if (!count) forced = best;
    }
    if (too_costly) consider_costs(w, &best);
    if (best.column < 0 || best.score <= 0) {
        add_weight(w);
        if (!violated->count) w->cost_weight += 1;
        if (violated->count) best = forced;
    }
    if (best.column >= 0) apply(w, best.column, best.shift);
}

static void descend(Tabu *w) {
    for (int pass = 0, moved = 1; moved && pass < 5; pass++) {
        moved = 0;
        for (int32_t at = w->costly.count - 1; at >= 0; at--) {
            int32_t j = w->costly.members[at];
            double shift = free_shift(w, j);
            if (shift != 0) apply(w, j, shift), moved = 1;
        }
    }
}

/* FOUND if `best` now holds a solution that is better than any before. */
int tabu_run(Tabu *w, int64_t work) {
    const Model *model = w->model;
    int64_t size = (int64_t)model->rows.start[model->m] + model->n;
    int found = 0;
    for (int64_t until = w->work + work; w->work < until;) {
        if (w->work - w->summed_at > 100 * size) sum_up(w);
        if (w->violated.count || w->objective > w->cutoff) {
            w->step++;
            w->work += 20;
            (w->style & BY_RATIO && w->cutoff < INFINITY ? step_by_ratio : step)(w);
            continue;
        }
        descend(w);
        if (w->violated.count) continue;
        memcpy(w->best, w->x, model->n * sizeof(double));
        w->work += model->n / 4 + 1;
        w->cutoff = w->objective - larger(w->margin, 1e-6 * fabs(w->objective));
        found = 1;
    }
    return found ? FOUND : PAUSED;
}

/* Go on from x, which keeps to the bounds and is whole. Only what costs at most `cutoff` counts. */
void tabu_from(Tabu *w, const double *x, double cutoff, int style) {
    memcpy(w->x, x, w->model->n * sizeof(double));
    for (int32_t i = 0; i < w->model->m; i++) w->rows[i].weight = 1;
    w->cutoff = cutoff;
    w->cost_weight = 1;
    w->style = style;
    sum_up(w);
}

void tabu_free(Tabu *w) {
    void *parts[] = {w->rows,           w->violated.members, w->violated.place,
                     w->costly.members, w->costly.place,     w->x,
                     w->tabu_until,     w->moved_at,         w};
    for (size_t each = 0; each < sizeof parts / sizeof *parts; each++) free(parts[each]);
}

static Row new_row(const Model *model, int32_t i) {
    double sum = 0, lower = model->row_lower[i], upper = model->row_upper[i];
    int32_t length = model->rows.start[i + 1] - model->rows.start[i], whole = 1;
    for (int32_t e = model->rows.start[i]; e < model->rows.start[i + 1]; e++) {
        sum += fabs(model->rows.value[e]);
        whole &= model->integer[model->rows.index[e]];
    }
    /* A move aims at the side, so only a side whose rounding errors exceed the tolerance gets any room. */
    double rounding = smaller(1e-15 * smaller(fabs(lower), fabs(upper)), FOR_INTEGERS);
    double margin = whole ? FOR_INTEGERS : rounding > TOLERANCE ? rounding : 0;
    return (Row){0, lower - margin, upper + margin, 1, (float)(length ? length / sum : 1)};
}

/* Solutions go to `best`. A solution counts as better only by `margin` or more. */
Tabu *tabu_new(const Model *model, double *best, double margin, uint64_t seed) {
    int failed = 0;
    size_t n = model->n, m = model->m;
    Tabu *w = zeros(1, sizeof *w, &failed);
    if (failed) return NULL;
    *w = (Tabu){.model = model, .best = best, .margin = margin, .random = seed};
    w->rows = zeros(m, sizeof(Row), &failed);
    w->violated = (Set){zeros(m, sizeof(int32_t), &failed), zeros(m, sizeof(int32_t), &failed), 0};
    w->costly = (Set){zeros(n, sizeof(int32_t), &failed), zeros(n, sizeof(int32_t), &failed), 0};
    w->x = zeros(n, sizeof(double), &failed);
    w->tabu_until = zeros(2 * n, sizeof(int64_t), &failed);
    w->moved_at = zeros(n, sizeof(int64_t), &failed);
    if (failed) return tabu_free(w), NULL;
    for (size_t i = 0; i < m; i++) w->rows[i] = new_row(model, i);
    double logs = 0, count = 0;
    for (size_t j = 0; j < n; j++)
        if (model->costs[j] != 0) logs += log(fabs(model->costs[j])), count++;
    w->usual_cost = count ? exp(logs / count) : 1;
    return w;
}

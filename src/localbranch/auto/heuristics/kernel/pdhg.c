/* One round of the gradient method in pdhg.py, which has the same steps in NumPy. */
#include "model.h"

static inline double dot(const Sparse *matrix, int32_t at, const double *vector) {
    const double *value = matrix->value;
    const int32_t *index = matrix->index;
    double even = 0, odd = 0; /* two sums, so that an addition need not wait for the last */
    int32_t e = matrix->start[at], end = matrix->start[at + 1];
    for (; e + 1 < end; e += 2)
        even += value[e] * vector[index[e]], odd += value[e + 1] * vector[index[e + 1]];
    return even + odd + (e < end ? value[e] * vector[index[e]] : 0);
}

/* Steps `first` to before `end` of a round of `length` steps, from x0 and y0 to next_x and next_y.
 * `x` and `y` hold a copy of the former before step 0, and are used up. */
void pdhg_round(const Model *model, const double *x0, const double *y0, double *x, double *y,
                double *next_x, double *next_y, double weight, int32_t first, int32_t end, int32_t length) {
    for (int32_t count = first; count < end; count++) {
        double pull = 1.0 / (count + 2), step = 1 / weight;
        int last = count == length - 1;
        for (int32_t j = 0; j < model->n; j++) {
            double least = model->lower[j], most = model->upper[j], next = least;
            if (least < most)
                next = clipped(x[j] - step * (model->costs[j] - dot(&model->columns, j, y)), least, most);
            double reflected = 2 * next - x[j];
            next_x[j] = last ? next : reflected;
            x[j] = last ? reflected : reflected + pull * (x0[j] - reflected);
        }
        for (int32_t i = 0; i < model->m; i++) {
            double pushed = dot(&model->rows, i, last ? x : next_x) - step * y[i];
            next_y[i] = weight * (clipped(pushed, model->row_lower[i], model->row_upper[i]) - pushed);
            y[i] = 2 * next_y[i] - y[i];
            y[i] += pull * (y0[i] - y[i]);
        }
    }
}

#include "core.h"

#include "model/program_text.h"

#include <math.h>
#include <omp.h>

enum { MOST_SOLVERS = CCDX_MOST_LANES };
static const double seconds_between_checks = 0.05;

struct solver {
    ccdx_solver *stepper;
    int components;
    ptrdiff_t points;
    bool takes_coordinates; /* its rates do */
    PyObject *sample;       /* borrowed for the length of an advance */
};

/* Takes the reference. Values are copied, so that no Python object ever points into the solver. */
static bool take_result(const struct solver *solver, PyObject *result, ptrdiff_t count,
                        double *const values[]) {
    const size_t bytes = sizeof(double) * (size_t)count;
    Py_buffer view = {0};
    const bool filled = result && PyObject_GetBuffer(result, &view, PyBUF_SIMPLE) == 0 &&
                        (size_t)view.len == bytes * (size_t)solver->components;
    for (int c = 0; filled && c < solver->components; ++c)
        memcpy(values[c], (char *)view.buf + (size_t)c * bytes, bytes);
    PyBuffer_Release(&view);
    Py_XDECREF(result);
    return filled;
}

static int call_python(void *user, double t, const ccdx_block *block, double *const values[]) {
    const struct solver *solver = user;
    const ptrdiff_t *start = block->start, *count = block->count;
    const PyGILState_STATE state = PyGILState_Ensure();
    /* In a batch, another solver's callable may have raised an exception. */
    PyObject *result =
        PyErr_Occurred()
            ? NULL
            : PyObject_CallFunction(solver->sample, "id(nnn)(nnn)", block->face, t, start[0],
                                    start[1], start[2], count[0], count[1], count[2]);
    const bool filled = take_result(solver, result, count[0] * count[1] * count[2], values);
    PyGILState_Release(state);
    return !filled;
}

/* The arrays go as one buffer, in the order of Equation.inputs in ccdx/_equation.py. */
static int call_rates(void *user, double t, const ccdx_points *points, double *const rates[]) {
    const struct solver *solver = user;
    const double *arrays[4 + 7 * CCDX_MAX_FIELDS];
    int count = 0;
    for (int axis = 0; axis < 3 && solver->takes_coordinates; ++axis)
        if (points->coordinates[axis])
            arrays[count++] = points->coordinates[axis];
    for (int f = 0; f < solver->components; ++f) {
        arrays[count++] = points->values[f];
        for (int k = 0; k < 6; ++k)
            if ((arrays[count] = (k < 3 ? points->first : points->second)[k % 3][f]))
                ++count;
    }
    const Py_ssize_t bytes = (Py_ssize_t)sizeof(double) * points->count;
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *inputs = PyErr_Occurred() ? NULL : PyByteArray_FromStringAndSize(NULL, count * bytes);
    for (int k = 0; inputs && k < count; ++k)
        memcpy(PyByteArray_AS_STRING(inputs) + k * bytes, arrays[k], (size_t)bytes);
    PyObject *result =
        inputs ? PyObject_CallMethod(solver->sample, "rates", "dN", t, inputs) : NULL;
    const bool filled = take_result(solver, result, points->count, rates);
    PyGILState_Release(state);
    return !filled;
}

static void destroy_solver(PyObject *capsule) {
    struct solver *solver = handle_of(capsule);
    ccdx_solver_destroy(solver->stepper);
    PyMem_Free(solver);
}

static int read_axis(PyObject *given, ccdx_solver_options *options, int axis) {
    int periodic;
    const char *coordinates;
    Py_ssize_t bytes;
    if (!read_named(given, "points", "n", &options->points[axis]) ||
        !read_named(given, "lower", "d", &options->lower[axis]) ||
        !read_named(given, "upper", "d", &options->upper[axis]) ||
        !read_named(given, "periodic", "p", &periodic) ||
        !read_named(given, "coordinates", "y#", &coordinates, &bytes))
        return 0;
    options->sides[axis][0] = options->sides[axis][1] =
        periodic ? CCDX_SIDE_PERIODIC : CCDX_SIDE_WALL;
    options->coordinates[axis] = bytes ? (const double *)coordinates : NULL;
    return 1;
}

/* Leaves them alone if the bytes are empty. */
static int read_flags(PyObject *object, const char *name, void *flags, size_t size) {
    const char *given;
    Py_ssize_t bytes;
    const int read = read_named(object, name, "y#", &given, &bytes);
    if (read && (size_t)bytes == size)
        memcpy(flags, given, size);
    return read;
}

PyObject *fields_of_text(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *text;
    if (!PyArg_ParseTuple(arguments, "s", &text))
        return NULL;
    struct field_names fields;
    ccdx_error error;
    const ccdx_status status = ccdx_fields_of_text(&fields, text, &error);
    PyObject *names = status == CCDX_OK ? PyTuple_New(fields.count) : raise_status(status, &error);
    for (int f = 0; names && f < fields.count; ++f) {
        PyObject *name = PyUnicode_FromString(fields.of[f]);
        PyTuple_SET_ITEM(names, f, name);
        if (!name)
            Py_CLEAR(names);
    }
    return names;
}

/* With what it points to. The library refuses more constants than fit. */
struct given_equation {
    ccdx_equation equation;
    ccdx_constant constants[MOST_NAMES];
};

static int read_text(PyObject *given, struct given_equation *result) {
    ccdx_equation *equation = &result->equation;
    PyObject *constants;
    if (!read_named(given, "text", "z", &equation->text) ||
        !read_named(given, "constants", "O!", &PyTuple_Type, &constants))
        return 0;
    equation->constants = result->constants;
    equation->constant_count = PyTuple_GET_SIZE(constants);
    for (ptrdiff_t k = 0; k < Py_MIN(equation->constant_count, MOST_NAMES); ++k) {
        ccdx_constant *constant = &result->constants[k];
        Py_ssize_t bytes;
        if (!PyArg_ParseTuple(PyTuple_GET_ITEM(constants, k), "sdz#", &constant->name,
                              &constant->value, &constant->values, &bytes))
            return 0;
    }
    equation->rates = equation->text ? NULL : call_rates;
    return 1;
}

/* From an Equation of ccdx/_equation.py. */
static int read_equation(PyObject *given, struct given_equation *result) {
    ccdx_equation *equation = &result->equation;
    *equation = ccdx_equation_defaults();
    PyObject *names;
    int skips_coordinates, skips_time;
    if (!read_named(given, "names", "O!", &PyTuple_Type, &names) ||
        !read_flags(given, "neumann", equation->neumann, sizeof equation->neumann) ||
        !read_flags(given, "outflow", equation->outflow, sizeof equation->outflow) ||
        !read_flags(given, "skips_first", equation->skips_first, sizeof equation->skips_first) ||
        !read_flags(given, "skips_second", equation->skips_second, sizeof equation->skips_second) ||
        !read_named(given, "skips_coordinates", "p", &skips_coordinates) ||
        !read_named(given, "skips_time", "p", &skips_time))
        return 0;
    equation->fields = (int)PyTuple_GET_SIZE(names);
    equation->skips_coordinates = skips_coordinates;
    equation->skips_time = skips_time;
    for (int f = 0; f < equation->fields && f < CCDX_MAX_FIELDS; ++f)
        if (!(equation->names[f] = PyUnicode_AsUTF8(PyTuple_GET_ITEM(names, f))))
            return 0;
    return read_text(given, result);
}

/* From a Problem of ccdx/_problem.py, whose own references keep the bytes alive. */
static int read_problem(PyObject *problem, ccdx_solver_options *options,
                        struct given_equation *equation) {
    *options = ccdx_solver_defaults();
    PyObject *axes[3], *own;
    int closure, capture, has_boundary, has_forcing, single;
    if (!read_named(problem, "dimensions", "i", &options->dimensions) ||
        !read_named(problem, "axes", "(OOO)", axes, axes + 1, axes + 2) ||
        !read_named(problem, "nu", "d", &options->nu) ||
        !read_named(problem, "dt", "d", &options->dt) ||
        !read_named(problem, "tolerance", "d", &options->tolerance) ||
        !read_named(problem, "closure", "i", &closure) ||
        !read_flags(problem, "neumann", options->neumann, sizeof options->neumann) ||
        !read_flags(problem, "outflow", options->outflow, sizeof options->outflow) ||
        !read_named(problem, "equation", "O", &own) ||
        (own != Py_None && !read_equation(own, equation)) ||
        !read_named(problem, "capture_shocks", "p", &capture) ||
        !read_named(problem, "has_boundary", "p", &has_boundary) ||
        !read_named(problem, "has_forcing", "p", &has_forcing) ||
        !read_named(problem, "start_time", "d", &options->start_time) ||
        !read_named(problem, "start_dt", "d", &options->start_dt) ||
        !read_named(problem, "start_size", "d", &options->start_size) ||
        !read_named(problem, "start_range", "d", &options->start_range) ||
        !read_named(problem, "span", "(dd)", options->span, options->span + 1) ||
        !read_named(problem, "single", "p", &single))
        return 0;
    options->equation = own != Py_None ? &equation->equation : NULL;
    options->closure = (ccdx_closure)closure;
    options->precision = single ? CCDX_FLOAT : CCDX_DOUBLE;
    options->capture_shocks = capture;
    options->boundary = has_boundary ? call_python : NULL;
    options->forcing = has_forcing ? call_python : NULL;
    return read_axis(axes[0], options, 0) && read_axis(axes[1], options, 1) &&
           read_axis(axes[2], options, 2);
}

/* Puts an empty solver in the tuple, which then owns it. */
static struct solver *add_solver(PyObject *tuple, int k, ccdx_solver_options *options) {
    struct solver *solver = options->user = PyMem_Calloc(1, sizeof *solver);
    if (!solver) {
        PyErr_NoMemory();
        return NULL;
    }
    PyObject *capsule = PyCapsule_New(solver, "ccdx", destroy_solver);
    if (!capsule) {
        PyMem_Free(solver);
        return NULL;
    }
    PyTuple_SET_ITEM(tuple, k, capsule);
    solver->components = options->equation ? options->equation->fields : options->dimensions;
    solver->takes_coordinates = options->equation && !options->equation->skips_coordinates;
    solver->points = options->points[0] * options->points[1] * options->points[2];
    return solver;
}

PyObject *create_solvers(PyObject *module, PyObject *arguments) {
    (void)module;
    ccdx_context *context;
    PyObject *problems;
    int in_batch;
    if (!PyArg_ParseTuple(arguments, "O&O!p", read_handle, &context, &PyTuple_Type, &problems,
                          &in_batch))
        return NULL;
    const int count = (int)Py_MIN(PyTuple_GET_SIZE(problems), in_batch ? MOST_SOLVERS : 1);
    ccdx_solver_options options[MOST_SOLVERS];
    struct given_equation equations[MOST_SOLVERS];
    const ccdx_solver_options *list[MOST_SOLVERS] = {NULL};
    PyObject *tuple = PyTuple_New(count);
    for (int k = 0; tuple && k < count; ++k) {
        list[k] = &options[k];
        if (!read_problem(PyTuple_GET_ITEM(problems, k), &options[k], &equations[k]) ||
            !add_solver(tuple, k, &options[k]))
            Py_CLEAR(tuple);
    }
    if (!tuple)
        return NULL;
    ccdx_solver *made[MOST_SOLVERS];
    ccdx_error error;
    const ccdx_status status = in_batch
                                   ? ccdx_solver_create_batch(made, count, context, list, &error)
                                   : ccdx_solver_create(made, context, list[0], &error);
    if (status != CCDX_OK) {
        Py_DECREF(tuple);
        return raise_status(status, &error);
    }
    for (int k = 0; k < count; ++k)
        ((struct solver *)options[k].user)->stepper = made[k];
    return tuple;
}

/* `fields` holds all components, one after the other. */
PyObject *set_fields(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    Py_buffer view;
    double t;
    long long steps;
    if (!PyArg_ParseTuple(arguments, "O&y*dL", read_handle, &solver, &view, &t, &steps))
        return NULL;
    const double *fields[CCDX_MAX_FIELDS] = {NULL};
    for (int c = 0; c < solver->components; ++c)
        fields[c] = (const double *)((char *)view.buf + view.len / solver->components * c);
    ccdx_error error;
    const ccdx_status status = ccdx_solver_set_fields(solver->stepper, fields, t, steps, &error);
    PyBuffer_Release(&view);
    return none_or_raise(status, &error);
}

PyObject *get_field(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    int component;
    Py_buffer view;
    if (!PyArg_ParseTuple(arguments, "O&iw*", read_handle, &solver, &component, &view))
        return NULL;
    ccdx_error error;
    const ccdx_status status =
        ccdx_solver_get_field(solver->stepper, component, NULL, NULL, view.buf, &error);
    PyBuffer_Release(&view);
    return none_or_raise(status, &error);
}

PyObject *get_state(PyObject *module, PyObject *capsule) {
    (void)module;
    const struct solver *solver = handle_of(capsule);
    const ccdx_solver_state *state = solver ? ccdx_solver_get_state(solver->stepper) : NULL;
    PyObject *warnings = state ? PyList_New(state->warning_count) : NULL;
    for (int k = 0; warnings && k < state->warning_count; ++k) {
        PyObject *item = Py_BuildValue("iN", (int)state->warnings[k].kind,
                                       text_of_message(state->warnings[k].message));
        PyList_SET_ITEM(warnings, k, item);
        if (!item)
            Py_CLEAR(warnings);
    }
    return warnings
               ? Py_BuildValue("{sdsLsLsdsdsdsOsN}", "t", state->t, "steps", (long long)state->step,
                               "stages", (long long)state->stages, "next_dt", state->next_dt,
                               "peak_size", state->peak_size, "peak_range", state->peak_range,
                               "single", state->precision == CCDX_FLOAT ? Py_True : Py_False,
                               "warnings", warnings)
               : NULL;
}

PyObject *get_coordinates(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    int axis;
    Py_ssize_t points;
    if (!PyArg_ParseTuple(arguments, "O&in", read_handle, &solver, &axis, &points))
        return NULL;
    const double *coordinates = ccdx_solver_get_state(solver->stepper)->coordinates[axis];
    return PyBytes_FromStringAndSize((const char *)coordinates,
                                     points * (Py_ssize_t)sizeof(double));
}

/* Takes the interpreter's lock back now and then, to see whether Ctrl-C was pressed, and to show
 * the time. `t_last` is the last that the caller will ask for. */
PyObject *advance(PyObject *module, PyObject *arguments) {
    (void)module;
    struct solver *solver;
    double t_end, t_last;
    PyObject *sample, *show;
    if (!PyArg_ParseTuple(arguments, "O&ddOO", read_handle, &solver, &t_end, &t_last, &sample,
                          &show))
        return NULL;
    solver->sample = sample;
    if (t_last > t_end)
        ccdx_extend_span(solver->stepper, t_last);
    const ccdx_solver_state *state = ccdx_solver_get_state(solver->stepper);
    ccdx_status status;
    ccdx_error error;
    do {
        PyThreadState *thread = PyEval_SaveThread();
        status = ccdx_solver_advance_for(solver->stepper, t_end, seconds_between_checks, &error);
        PyEval_RestoreThread(thread);
        PyObject *shown = status == CCDX_OK && show != Py_None
                              ? PyObject_CallFunction(show, "d", state->t)
                              : NULL;
        Py_XDECREF(shown);
        if (status == CCDX_OK && (PyErr_Occurred() || PyErr_CheckSignals() != 0))
            return NULL;
    } while (status == CCDX_OK && state->t < t_end);
    return none_or_raise(status, &error);
}

struct batch {
    int count, components;
    ptrdiff_t points;
    ccdx_solver *solvers[MOST_SOLVERS];
    ccdx_status statuses[MOST_SOLVERS];
    ccdx_error errors[MOST_SOLVERS];
};

/* Goes on for a while, and returns how many of the times are done. `results` is
 * [solver][time][component][point]. */
static ptrdiff_t proceed(struct batch *batch, const double *times, ptrdiff_t time_count,
                         ptrdiff_t done, double *results) {
    for (const double until = omp_get_wtime() + seconds_between_checks;
         done < time_count && omp_get_wtime() < until; ++done) {
        ccdx_solver_advance_batch(batch->solvers, batch->count, times[done], seconds_between_checks,
                                  batch->statuses, batch->errors);
        for (int k = 0; k < batch->count; ++k)
            if (batch->statuses[k] == CCDX_OK &&
                ccdx_solver_get_state(batch->solvers[k])->t < times[done])
                return done;
        for (int k = 0; k < batch->count; ++k)
            for (int c = 0; c < batch->components; ++c) {
                double *const values =
                    results + ((k * time_count + done) * batch->components + c) * batch->points;
                if (batch->statuses[k] == CCDX_OK)
                    ccdx_solver_get_field(batch->solvers[k], c, NULL, NULL, values, NULL);
                for (ptrdiff_t i = 0; batch->statuses[k] != CCDX_OK && i < batch->points; ++i)
                    values[i] = NAN;
            }
    }
    return done;
}

/* Returns each solver's error, which is empty if it has none. */
PyObject *advance_batch(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *solvers, *samplers, *should_stop;
    Py_buffer times, results;
    if (!PyArg_ParseTuple(arguments, "O!O!y*w*O", &PyTuple_Type, &solvers, &PyTuple_Type, &samplers,
                          &times, &results, &should_stop))
        return NULL;
    struct batch batch = {.count = (int)Py_MIN(PyTuple_GET_SIZE(solvers), MOST_SOLVERS)};
    for (int k = 0; k < batch.count; ++k) {
        struct solver *solver = handle_of(PyTuple_GET_ITEM(solvers, k));
        solver->sample = PyTuple_GetItem(samplers, k);
        batch.solvers[k] = solver->stepper;
        batch.components = solver->components;
        batch.points = solver->points;
    }
    const ptrdiff_t time_count = times.len / (Py_ssize_t)sizeof(double);
    for (ptrdiff_t done = 0; done < time_count && !PyErr_Occurred();) {
        PyObject *answer = PyObject_CallNoArgs(should_stop);
        const bool stop = answer != Py_False;
        Py_XDECREF(answer);
        if (stop)
            break;
        PyThreadState *thread = PyEval_SaveThread();
        done = proceed(&batch, times.buf, time_count, done, results.buf);
        PyEval_RestoreThread(thread);
    }
    PyBuffer_Release(&times);
    PyBuffer_Release(&results);
    PyObject *failures = PyErr_Occurred() ? NULL : PyList_New(batch.count);
    for (int k = 0; failures && k < batch.count; ++k) {
        PyObject *message = PyUnicode_FromString(batch.errors[k].message);
        PyList_SET_ITEM(failures, k, message);
        if (!message)
            Py_CLEAR(failures);
    }
    return failures;
}

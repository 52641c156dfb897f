/* An FMI 2.0 unit for Co-Simulation: a cistern whose level follows h' = inflow - k h while its valve is open.
 * It refuses every call that the standard's state machine does not allow, and reads its label from its resources. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"

enum { LEVEL, INFLOW, K, OUTFLOW, FAIL_AT, END_AT, SIGMA, REALS };
enum { STEPS, PULSES, INTEGERS };
enum { OPEN, FULL, BOOLEANS };
enum Mode { INSTANTIATED, INITIALIZING, STEPPED, INPUT_SET, ENDED };

typedef struct {
    enum Mode mode;
    double time, reals[REALS];
    int integers[INTEGERS], booleans[BOOLEANS];
    char label[64];
} State;

typedef struct {
    State state;
    const fmi2CallbackFunctions *callbacks;
    const char *name;
} Unit;

#ifdef ONCE
static int instances;
#endif

#define SAY(status, ...) unit->callbacks->logger(unit->callbacks->componentEnvironment, unit->name, status, "log", __VA_ARGS__)
#define ENTER(allowed) \
    Unit *unit = c; \
    State *s = &unit->state; \
    if (!(allowed)) return SAY(fmi2Error, "%s is not allowed in mode %d", __func__, s->mode), fmi2Error
#define CAN_GET (s->mode != INSTANTIATED && s->mode != INPUT_SET)

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    char path[4096];
#ifdef ONCE
    if (instances++) return NULL;
#endif
    if (type != fmi2CoSimulation || strcmp(guid, "{cistern}") || strncmp(resources, "file:///", 8)) {
        callbacks->logger(callbacks->componentEnvironment, name, fmi2Error, "log", "the guid %s is wrong", guid);
        return NULL;
    }
    Unit *unit = callbacks->allocateMemory(1, sizeof *unit);
    *unit = (Unit){{.reals = {1, 0, 0.5, 0, 1e9, 1e9, 10}, .booleans = {1}}, callbacks, name};
    snprintf(path, sizeof path, "%s/label.txt", resources + 7);
    FILE *file = fopen(path, "r");
    if (!file || !fgets(unit->state.label, sizeof unit->state.label, file)) abort();
    fclose(file);
    return unit;
}

void fmi2FreeInstance(fmi2Component c) { ((Unit *)c)->callbacks->freeMemory(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    ENTER(s->mode == INSTANTIATED);
    s->time = start;
    return fmi2OK;
}

static fmi2Status settle(State *s, enum Mode mode) {
    s->reals[OUTFLOW] = s->booleans[OPEN] * s->reals[K] * s->reals[LEVEL];
    s->booleans[FULL] = s->reals[LEVEL] > 3;
    s->mode = mode;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    ENTER(s->mode == INSTANTIATED);
    return settle(s, INITIALIZING);
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    ENTER(s->mode == INITIALIZING);
    return settle(s, STEPPED);
}

fmi2Status fmi2Terminate(fmi2Component c) {
    ENTER(s->mode >= STEPPED);
    if (getenv("CISTERN_TELLS_END")) SAY(fmi2OK, "terminated");
    return settle(s, ENDED);
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real length, fmi2Boolean is_final) {
    ENTER((s->mode == STEPPED || s->mode == INPUT_SET) && fabs(time - s->time) < 1e-9 && length > 1e-9);
    if (s->reals[K] < 0) abort();
    if (time >= s->reals[FAIL_AT]) return SAY(fmi2Error, "cracked at %.2f after %d steps", time, s->integers[STEPS]), fmi2Error;
    double k = s->booleans[OPEN] * s->reals[K], inflow = s->reals[INFLOW], *level = &s->reals[LEVEL];
    *level = s->integers[PULSES] + (k > 0 ? inflow / k + (*level - inflow / k) * exp(-k * length) : *level + inflow * length);
    s->time = time + length;
    s->integers[STEPS]++;
    settle(s, s->time >= s->reals[END_AT] ? ENDED : STEPPED);
    return s->mode == ENDED ? fmi2Discard : fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, fmi2StatusKind kind, fmi2Boolean *value) {
    ENTER(kind == fmi2Terminated);
    *value = s->mode == ENDED;
    return fmi2OK;
}

#define ACCESSORS(Type, values, is_input) \
    fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference at[], size_t count, fmi2##Type found[]) { \
        ENTER(CAN_GET); \
        for (size_t i = 0; i < count; i++) found[i] = s->values[at[i]]; \
        return fmi2OK; \
    } \
    fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference at[], size_t count, const fmi2##Type given[]) { \
        ENTER(s->mode < STEPPED || (s->mode != ENDED && (is_input))); \
        for (size_t i = 0; i < count; i++) s->values[at[i]] = given[i]; \
        if (s->mode == STEPPED) s->mode = INPUT_SET; \
        return fmi2OK; \
    }
ACCESSORS(Real, reals, *at == INFLOW || *at == K)
ACCESSORS(Integer, integers, *at == PULSES)
ACCESSORS(Boolean, booleans, *at == OPEN)

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference at[], size_t count, fmi2String found[]) {
    ENTER(CAN_GET);
    *found = s->label;
    return fmi2OK;
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference at[], size_t count, const fmi2String given[]) {
    ENTER(s->mode != ENDED);
    snprintf(s->label, sizeof s->label, "%s", *given);
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    ENTER(size == sizeof *s);
    *state = memcpy(malloc(size), bytes, size);
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    return fmi2DeSerializeFMUstate(c, c, sizeof(State), state);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) { return memcpy(c, state, sizeof(State)), fmi2OK; }
fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) { return free(*state), *state = NULL, fmi2OK; }
fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) { return *size = sizeof(State), fmi2OK; }

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    return memcpy(bytes, state, size), fmi2OK;
}

/* The standard asks for these too. */
#define UNSUPPORTED(name, ...) fmi2Status name(__VA_ARGS__) { return fmi2Error; }
typedef const fmi2ValueReference *References;
UNSUPPORTED(fmi2SetDebugLogging, fmi2Component c, fmi2Boolean on, size_t count, const fmi2String categories[])
UNSUPPORTED(fmi2Reset, fmi2Component c)
UNSUPPORTED(fmi2CancelStep, fmi2Component c)
UNSUPPORTED(fmi2GetDirectionalDerivative, fmi2Component c, References a, size_t m, References b, size_t n, const double *x, double *y)
UNSUPPORTED(fmi2SetRealInputDerivatives, fmi2Component c, References at, size_t count, const int *orders, const double *x)
UNSUPPORTED(fmi2GetRealOutputDerivatives, fmi2Component c, References at, size_t count, const int *orders, double *x)
UNSUPPORTED(fmi2GetStatus, fmi2Component c, fmi2StatusKind kind, fmi2Status *value)
UNSUPPORTED(fmi2GetRealStatus, fmi2Component c, fmi2StatusKind kind, fmi2Real *value)
UNSUPPORTED(fmi2GetIntegerStatus, fmi2Component c, fmi2StatusKind kind, fmi2Integer *value)
UNSUPPORTED(fmi2GetStringStatus, fmi2Component c, fmi2StatusKind kind, fmi2String *value)

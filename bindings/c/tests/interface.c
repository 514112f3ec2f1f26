// Calls every function of the header, rightly and wrongly. Its argument is the folder of the fixtures.

#define _POSIX_C_SOURCE 200809L
#undef NDEBUG
#include <assert.h>
#include <incl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <string.h>

#define OK(call) assert((call) == INCL_OK)

static incl_automaton *parsed(const char *text) {
    incl_automaton *automaton = NULL;
    OK(incl_automaton_parse(text, strlen(text), NULL, &automaton));
    return automaton;
}

static incl_result *asked(incl_question question, const incl_automaton *a, const incl_automaton *b) {
    incl_result *result = NULL;
    OK(incl_check(question, a, &b, 1, 1, NULL, &result));
    return result;
}

static incl_verdict verdict_of(incl_result *result) {
    incl_verdict verdict = incl_result_verdict(result);
    incl_result_free(result);
    return verdict;
}

static incl_verdict covered(incl_incremental *remainder, const incl_budget *budget) {
    incl_result *result = NULL;
    OK(incl_incremental_check(remainder, 1, budget, &result));
    return verdict_of(result);
}

static void questions(const char *fixtures) {
    char path[4096];
    incl_automaton *arbiter = NULL, *response = NULL, *starvation = NULL;
    snprintf(path, sizeof path, "%s/unfair-arbiter.hoa", fixtures);
    OK(incl_automaton_read(path, NULL, &arbiter));
    OK(incl_automaton_ltl("G(request -> F grant)", &response));
    OK(incl_automaton_complement(response, NULL, &starvation));
    assert(verdict_of(asked(INCL_DISJOINT, response, starvation)) == INCL_YES);
    assert(verdict_of(asked(INCL_DISJOINT, arbiter, starvation)) == INCL_NO);

    incl_result *result = asked(INCL_INCLUDED, arbiter, response);
    size_t prefix = incl_result_prefix_length(result), length = prefix + incl_result_cycle_length(result);
    assert(incl_result_verdict(result) == INCL_NO && length > prefix && strstr(incl_result_text(result), "cycle{"));
    for (size_t index = prefix; index < length; index++) {
        int grant = 1;
        OK(incl_result_value(result, index, "grant", &grant));
        assert(grant == 0 && incl_result_value(result, index, "other", &grant) == INCL_MISUSE);
    }
    assert(incl_result_step(result, length, NULL, NULL, NULL, NULL) == INCL_MISUSE && !incl_result_is_reversed(result));
    incl_result_free(result);
    incl_automaton_free(arbiter), incl_automaton_free(response), incl_automaton_free(starvation);
}

static incl_automaton *formula(const char *text, const char *dialect) {
    incl_automaton *automaton = NULL;
    OK(incl_automaton_formula(text, dialect, &automaton));
    return automaton;
}

// The inclusion is refused with a message that has `advice`, and has this verdict with `options`.
static void refused(const incl_automaton *a, incl_automaton *b, incl_automaton *other, const char *advice,
                    incl_options options, incl_verdict verdict) {
    const incl_automaton *others[] = {b, other};
    incl_result *result = NULL;
    assert(incl_check_with(INCL_INCLUDED, a, others, other ? 2 : 1, NULL, NULL, &result) == INCL_AMBIGUOUS && !result);
    assert(strstr(incl_last_error(NULL, NULL), advice));
    OK(incl_check_with(INCL_INCLUDED, a, others, other ? 2 : 1, &options, NULL, &result));
    assert(verdict_of(result) == verdict);
    incl_automaton_free(b), incl_automaton_free(other);
}

#define HEADER "HOA: v1 Start: 0 AP: 2 \"Req\" \"Grant\" Acceptance: 0 t --BODY-- "
#define RESPONSE "G(Req -> F Grant)"
#define SCRIPT                                                                                             \
    "assert(!isIncluded(one, one));\nFiniteAutomaton one = (alphabet = {a}, states = {p q}, initialStates = {p}," \
    "finalStates = {q}, transitions = {(p a q)});"

static void readings(void) {
    incl_automaton *fair = parsed(HEADER "State: 0 [0&!1] 1 State: 1 [!0&1] 0 --END--"), *script = parsed(SCRIPT);
    incl_automaton *stopping = parsed(HEADER "State: 0 [!0&!1] 0 [0&!1] 1 State: 1 --END--");
    const char *names[] = {"grnt", "req"};
    const incl_options with_free = {.free_names = names, .free_count = 2}, stutter = {.dead_ends = INCL_STUTTER};
    refused(fair, formula("GF grnt", "ltl"), NULL, "free_names", with_free, INCL_NO);
    refused(fair, parsed("HOA: v1 Start: 0 AP: 1 \"req\" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--"), NULL,
            "only in case", with_free, INCL_NO);
    refused(fair, formula(RESPONSE, "ltl"), formula("G Req", "ltl"), "is_union", (incl_options){.is_union = 1}, INCL_YES);
    refused(script, parsed(SCRIPT), NULL, "is_infinite", (incl_options){.is_infinite = 1}, INCL_YES);
    refused(stopping, formula(RESPONSE, "ltl"), NULL, "INCL_IGNORE", (incl_options){.dead_ends = INCL_IGNORE}, INCL_YES);
    refused(stopping, formula(RESPONSE, "ltl"), NULL, "INCL_STUTTER", stutter, INCL_NO);

    incl_automaton *response = formula(RESPONSE, "ltl");
    incl_incremental *remainder = NULL;
    incl_result *result = NULL;
    uint32_t state = 7;
    size_t edge = 7;
    OK(incl_incremental_new(stopping, &remainder));
    OK(incl_incremental_subtract(remainder, response));
    assert(incl_incremental_check(remainder, 1, NULL, &result) == INCL_AMBIGUOUS);
    assert(incl_incremental_check_with(remainder, &(incl_options){.dead_ends = 3}, NULL, &result) == INCL_MISUSE);
    OK(incl_incremental_check_with(remainder, &stutter, NULL, &result));
    assert(incl_result_stutters(result) && incl_result_cycle_length(result) == 1);
    OK(incl_result_step(result, incl_result_prefix_length(result) - 1, &state, NULL, &edge, NULL));
    assert(state == 0 && edge == 1);
    OK(incl_result_step(result, incl_result_prefix_length(result), &state, NULL, &edge, NULL));
    assert(state == 1 && edge == SIZE_MAX);
    incl_result_free(result), incl_incremental_free(remainder), incl_automaton_free(response);
    incl_automaton_free(fair), incl_automaton_free(stopping), incl_automaton_free(script);
}

static void formulas(void) {
    incl_automaton *of_spot = formula("a U b U c", "spot"), *of_spin = formula("a U b U c", "spin"), *none = NULL;
    incl_automaton *grouped = formula("(a U b) U c", "ltl"), *valid = formula("G TRUE", "smv");
    incl_result *result = NULL;
    assert(verdict_of(asked(INCL_EQUIVALENT, of_spin, grouped)) == INCL_YES);
    assert(verdict_of(asked(INCL_EQUIVALENT, of_spot, grouped)) == INCL_NO);
    assert(incl_automaton_ltl("a U b U c", &none) == INCL_AMBIGUOUS);
    assert(incl_automaton_formula("a", "promela", &none) == INCL_MISUSE && !none);
    assert(verdict_of(asked(INCL_UNIVERSAL, NULL, valid)) == INCL_YES);
    assert(verdict_of(asked(INCL_UNIVERSAL, NULL, grouped)) == INCL_NO);
    OK(incl_check(INCL_EMPTY, valid, NULL, 0, 1, NULL, &result));
    assert(!incl_result_stutters(result) && verdict_of(result) == INCL_NO);
    incl_automaton_free(of_spot), incl_automaton_free(of_spin), incl_automaton_free(grouped), incl_automaton_free(valid);
}

static void nested_and_finite_words(void) {
    const uint32_t final[] = {0};
    incl_builder *builder = NULL;
    incl_automaton *program = NULL;
    incl_result *result = NULL;
    int call = 0, back = 0;
    OK(incl_builder_over_symbols(&builder));
    for (int state = 0; state < 3; state++) OK(incl_builder_add_state(builder, NULL, NULL));
    OK(incl_builder_add_initial(builder, 0));
    OK(incl_builder_mark_state(builder, 2, final, 1));
    OK(incl_builder_add_call(builder, 0, "f", 1, NULL, 0));
    OK(incl_builder_add_return(builder, 1, 0, "f", 2, NULL, 0));
    assert(incl_builder_add_return(builder, 1, 3, "f", 2, NULL, 0) == INCL_INVALID);
    OK(incl_builder_build(builder, &program));
    OK(incl_check(INCL_EMPTY, program, NULL, 0, 1, NULL, &result));
    assert(verdict_of(result) == INCL_YES);
    OK(incl_check_with(INCL_EMPTY, program, NULL, 0, &(incl_options){.is_finite = 1}, NULL, &result));
    assert(!strcmp(incl_result_text(result), "f<; >f") && incl_result_cycle_length(result) == 0);
    OK(incl_result_depth_change(result, 0, &call));
    OK(incl_result_depth_change(result, 1, &back));
    assert(call == 1 && back == -1 && incl_result_depth_change(result, 2, &call) == INCL_MISUSE);
    incl_result_free(result), incl_automaton_free(program), incl_builder_free(builder);
}

static void building(void) {
    const char *names[] = {"p", "q"}, *name = "", *letter = NULL;
    const uint32_t marks[] = {1};
    incl_builder *builder = NULL;
    incl_automaton *built = NULL, *wider = NULL;
    char *text = NULL;
    OK(incl_builder_over_propositions(names, 2, &builder));
    OK(incl_builder_set_condition(builder, "Inf(1)"));
    OK(incl_builder_add_state(builder, NULL, NULL));
    OK(incl_builder_add_initial(builder, 0));
    OK(incl_builder_add_edge(builder, 0, "0", 0, NULL, 0));
    OK(incl_builder_add_edge(builder, 0, "p & !q", 0, marks, 1));
    assert(incl_builder_add_edge(builder, 0, "r", 0, NULL, 0) == INCL_INVALID);
    assert(incl_builder_add_edge(builder, 0, "p", 1, NULL, 0) == INCL_INVALID);
    assert(incl_builder_add_edge(builder, 0, "\xff", 0, NULL, 0) == INCL_MISUSE);
    assert(incl_builder_add_edge(builder, 0, "p", 0, NULL, 1) == INCL_MISUSE);
    OK(incl_builder_build(builder, &built));
    OK(incl_automaton_text(built, &text));
    incl_automaton *again = parsed(text);
    assert(verdict_of(asked(INCL_EQUIVALENT, built, again)) == INCL_YES);

    OK(incl_builder_add_edge(builder, 0, "p & q", 0, marks, 1));
    OK(incl_builder_build(builder, &wider));
    incl_result *result = asked(INCL_EQUIVALENT, built, wider);
    uint32_t state = 7;
    size_t edge = 7;
    OK(incl_result_step(result, 0, &state, &name, &edge, &letter));
    assert(incl_result_is_reversed(result) && state == 0 && !name && edge == 2 && strcmp(letter, "p & q") == 0);
    incl_result_free(result), incl_string_free(text), incl_builder_free(builder);
    incl_automaton_free(built), incl_automaton_free(again), incl_automaton_free(wider);
}

static void errors(void) {
    incl_automaton *automaton = NULL, *one = parsed("a,0->0");
    incl_result *result = NULL;
    incl_budget *budget = NULL;
    size_t line = 0, column = 0;
    assert(incl_automaton_parse("HOA: v1\nStart: x", 16, NULL, &automaton) == INCL_INVALID && !automaton);
    assert(strstr(incl_last_error(&line, &column), "<text>:2:8:") && line == 2 && column == 8);
    assert(incl_automaton_read("no such file", NULL, &automaton) == INCL_IO);
    assert(incl_automaton_read(NULL, NULL, &automaton) == INCL_MISUSE && incl_automaton_ltl("p", NULL) == INCL_MISUSE);
    assert(incl_check(7, one, NULL, 0, 0, NULL, &result) == INCL_MISUSE);
    assert(incl_check(INCL_UNIVERSAL, one, NULL, 0, 0, NULL, &result) == INCL_MISUSE && !result);
    assert(incl_result_verdict(NULL) == INCL_UNKNOWN && incl_budget_new(-1, 0, &budget) == INCL_MISUSE);
    OK(incl_budget_new(0, 1 << 30, &budget));
    incl_budget_cancel(budget);
    assert(incl_automaton_complement(one, budget, &automaton) == INCL_STOPPED);
    incl_budget_free(budget), incl_automaton_free(one), incl_automaton_free(NULL), incl_string_free(NULL);
}

static int failing(void *context, uint64_t state, const char *symbol, incl_edges *edges) {
    (void)context, (void)state, (void)symbol, (void)edges;
    return 42;
}

static int without_edges(void *finishes, uint64_t state, const char *symbol, incl_edges *edges) {
    (void)state, (void)symbol;
    return finishes ? incl_edges_finish(edges) : INCL_OK;
}

static sem_t is_running;

// It has no end, so only cancellation ends the check.
static int counting(void *context, uint64_t state, const char *symbol, incl_edges *edges) {
    (void)context, (void)symbol;
    if (state == 100) {
        sem_post(&is_running);
    }
    return incl_edges_add(edges, state + 1, 0);
}

static void *cancel(void *budget) {
    sem_wait(&is_running);
    incl_budget_cancel(budget);
    return NULL;
}

static void sessions(void) {
    const uint64_t start = 0;
    incl_automaton *all = parsed("a,0->0\nb,0->0"), *only_a = parsed("a,0->0"), *rest = NULL;
    incl_incremental *remainder = NULL;
    incl_result *result = NULL;
    OK(incl_incremental_new(all, &remainder));
    OK(incl_incremental_subtract(remainder, only_a));
    assert(incl_incremental_pop(remainder) == INCL_INVALID);

    OK(incl_incremental_push(remainder));
    assert(incl_incremental_subtract_lazy(remainder, &start, 1, NULL, NULL) == INCL_MISUSE);
    OK(incl_incremental_subtract_lazy(remainder, &start, 1, failing, NULL));
    assert(incl_incremental_check(remainder, 1, NULL, &result) == INCL_CALLBACK && strstr(incl_last_error(NULL, NULL), "42"));
    OK(incl_incremental_pop(remainder));

    incl_budget *budget = NULL;
    pthread_t canceller;
    OK(incl_budget_new(0, 0, &budget));
    OK(incl_incremental_push(remainder));
    OK(incl_incremental_subtract_lazy(remainder, &start, 1, counting, NULL));
    assert(sem_init(&is_running, 0, 0) == 0 && pthread_create(&canceller, NULL, cancel, budget) == 0);
    OK(incl_incremental_check(remainder, 1, budget, &result));
    assert(strcmp(incl_result_text(result), "interrupted") == 0 && verdict_of(result) == INCL_UNKNOWN);
    pthread_join(canceller, NULL);
    OK(incl_incremental_pop(remainder));

    assert(covered(remainder, NULL) == INCL_NO);
    OK(incl_incremental_uncovered(remainder, NULL, &rest));
    assert(verdict_of(asked(INCL_DISJOINT, rest, only_a)) == INCL_YES);
    OK(incl_incremental_subtract(remainder, rest));
    assert(covered(remainder, NULL) == INCL_YES);
    incl_budget_free(budget), incl_incremental_free(remainder);
    incl_automaton_free(all), incl_automaton_free(only_a), incl_automaton_free(rest);
}

typedef incl_status subtract_function(incl_incremental *, const uint64_t *, size_t, incl_successors, void *);

static incl_status status_with(subtract_function *subtract, void *finishes) {
    const uint64_t start = 0;
    incl_automaton *a = parsed("a,0->0");
    incl_incremental *remainder = NULL;
    incl_result *result = NULL;
    OK(incl_incremental_new(a, &remainder));
    OK(subtract(remainder, &start, 1, without_edges, finishes));
    incl_status status = incl_incremental_check(remainder, 1, NULL, &result);
    assert(verdict_of(result) == (status == INCL_OK ? INCL_NO : INCL_UNKNOWN));
    incl_incremental_free(remainder), incl_automaton_free(a);
    return status;
}

static void unfinished_answers(void) {
    OK(status_with(incl_incremental_subtract_lazy, NULL));
// From here on it is the symbol that other languages find by its name.
#undef incl_incremental_subtract_lazy
    OK(status_with(incl_incremental_subtract_lazy, "yes"));
    assert(status_with(incl_incremental_subtract_lazy, NULL) == INCL_CALLBACK);
    assert(strstr(incl_last_error(NULL, NULL), "incl_edges_finish"));
}

int main(int count, char **arguments) {
    assert(count == 2);
    questions(arguments[1]);
    readings();
    formulas();
    building();
    nested_and_finite_words();
    errors();
    sessions();
    unfinished_answers();
    puts("the C interface holds");
}

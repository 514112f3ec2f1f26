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
    assert(incl_check(INCL_EQUIVALENT, one, NULL, 0, 0, NULL, &result) == INCL_MISUSE && !result);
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

int main(int count, char **arguments) {
    assert(count == 2);
    questions(arguments[1]);
    building();
    errors();
    sessions();
    puts("the C interface holds");
}

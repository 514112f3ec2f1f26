// Proves that `while (x > 0) { if (*) x--; else x -= 2; }` terminates, with a module that is built on demand.
//
//     cc countdown.c -lincl_c

#include <incl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void must(incl_status status) {
    if (status != INCL_OK) {
        fprintf(stderr, "countdown: %s\n", incl_last_error(NULL, NULL));
        exit(2);
    }
}

static incl_automaton *program(void) {
    incl_builder *builder = NULL;
    incl_automaton *built = NULL;
    uint32_t head = 0, body = 0;
    must(incl_builder_over_symbols(&builder));
    must(incl_builder_set_condition(builder, "t"));
    must(incl_builder_add_state(builder, "head", &head));
    must(incl_builder_add_state(builder, "body", &body));
    must(incl_builder_add_initial(builder, head));
    must(incl_builder_add_edge(builder, head, "x > 0", body, NULL, 0));
    must(incl_builder_add_edge(builder, body, "x--", head, NULL, 0));
    must(incl_builder_add_edge(builder, body, "x -= 2", head, NULL, 0));
    must(incl_builder_build(builder, &built));
    incl_builder_free(builder);
    return built;
}

enum { SAME, FALLEN };

// Accepts the paths on which x is positive again and again, and has fallen in between. A prover would ask its solver here.
static int ranked_by_x(void *calls, uint64_t state, const char *statement, incl_edges *edges) {
    ++*(int *)calls;
    if (strcmp(statement, "x > 0") == 0) {
        return incl_edges_add(edges, SAME, state == FALLEN);
    }
    if (strcmp(statement, "x--") == 0 || strcmp(statement, "x -= 2") == 0) {
        return incl_edges_add(edges, FALLEN, 0);
    }
    return 0;
}

static incl_verdict check(incl_incremental *remainder) {
    incl_budget *budget = NULL;
    incl_result *result = NULL;
    must(incl_budget_new(60, 0, &budget));
    must(incl_incremental_check(remainder, 0, budget, &result));
    size_t prefix = incl_result_prefix_length(result);
    for (size_t index = 0; index < prefix + incl_result_cycle_length(result); index++) {
        const char *place = NULL, *statement = NULL;
        must(incl_result_step(result, index, NULL, &place, NULL, &statement));
        printf("%s at %s: %s\n", index < prefix ? "first" : "again", place, statement);
    }
    incl_verdict verdict = incl_result_verdict(result);
    incl_result_free(result);
    incl_budget_free(budget);
    return verdict;
}

int main(void) {
    incl_automaton *paths = program();
    incl_incremental *remainder = NULL;
    must(incl_incremental_new(paths, &remainder));
    incl_automaton_free(paths);

    int calls = 0;
    incl_verdict verdict = check(remainder);
    if (verdict == INCL_NO) {
        const uint64_t initial = SAME;
        must(incl_incremental_subtract_lazy(remainder, &initial, 1, ranked_by_x, &calls));
        verdict = check(remainder);
    }
    printf("%s, after %d calls\n", verdict == INCL_YES ? "terminates" : verdict == INCL_NO ? "may not terminate" : "unknown", calls);
    incl_incremental_free(remainder);
    return verdict == INCL_YES ? 0 : 1;
}

/* Language inclusion of omega-automata. Generated from bindings/c/src; docs/c.md is the manual.
 *
 * - A function that can fail returns an incl_status, and writes its results only if that is INCL_OK.
 * - Strings are UTF-8 and end in a zero byte. Arguments are copied, so they need to last only for the call.
 * - Each handle is freed once, by the function for its type. Freeing NULL does nothing.
 * - Any other pointer must be valid or NULL. NULL gives INCL_MISUSE unless the function says what it means.
 * - Threads may share a handle as long as each passes it as a pointer to const.
 * - A tool that makes bindings for another language from this header must define INCL_REQUIRE_FINISH: see incl_edges_finish.
 */

#ifndef INCL_H
#define INCL_H

#include <stddef.h>
#include <stdint.h>

// How a call has ended. After any status but INCL_OK, incl_last_error has the message.
typedef enum incl_status {
    // It has done what it should.
    INCL_OK = 0,
    // The input is malformed or unsupported, or the inputs do not fit together.
    INCL_INVALID = 1,
    // A file could not be read.
    INCL_IO = 2,
    // The budget ran out outside a check. A check gives INCL_UNKNOWN instead.
    INCL_STOPPED = 3,
    // A callback has returned something else than 0, or has not finished its answer.
    INCL_CALLBACK = 4,
    // A pointer is NULL, a string is not UTF-8, or a number is out of range.
    INCL_MISUSE = 5,
    // A fault in incl itself.
    INCL_INTERNAL = 6,
    // The input has two readings. The message shows both, and what to write for each.
    INCL_AMBIGUOUS = 7,
} incl_status;

// The answer to a question.
typedef enum incl_verdict {
    // The budget ran out first.
    INCL_UNKNOWN = 0,
    // It holds.
    INCL_YES = 1,
    // It does not hold, and there is a lasso.
    INCL_NO = 2,
} incl_verdict;

// What becomes of a run of A that comes to a state without an edge.
typedef enum incl_dead_ends {
    // A question about a system is answered only where the other two agree.
    INCL_UNCHOSEN = 0,
    // It repeats its last letter for ever.
    INCL_STUTTER = 1,
    // It does not count.
    INCL_IGNORE = 2,
} incl_dead_ends;

// What incl_check is asked about A and the others.
typedef enum incl_question {
    // Does the union of the others accept every word that A accepts? Without any, is A empty?
    INCL_INCLUDED = 0,
    // Do A and the union of the others accept the same words?
    INCL_EQUIVALENT = 1,
    // Do A and the union of the others accept no common word?
    INCL_DISJOINT = 2,
    // Does A accept no word? There are no others.
    INCL_EMPTY = 3,
    // Does the union of the others accept every word? A is NULL.
    INCL_UNIVERSAL = 4,
} incl_question;

// An omega-automaton or an LTL formula. It never changes.
typedef struct incl_automaton incl_automaton;

// The time and memory that calls may use, and the means to cancel them. Where a function takes one, NULL is no limit.
typedef struct incl_budget incl_budget;

// Builds an automaton state by state and edge by edge. Its condition is Inf(0) until it is set.
typedef struct incl_builder incl_builder;

// Where a callback puts its answer. It lasts until the callback returns.
typedef struct incl_edges incl_edges;

// Decides again and again whether some modules cover A, and keeps what it has proved.
typedef struct incl_incremental incl_incremental;

// A verdict, with its lasso. It owns the strings that it gives.
typedef struct incl_result incl_result;

// The options of a check. Zeros are the defaults. All but `threads` choose a reading of a question that is INCL_AMBIGUOUS.
typedef struct incl_options {
    // The most threads, or 0 for one for each core.
    size_t threads;
    // Names that are meant as they are, although the system lacks them or another name differs only in case.
    const char *const *free_names;
    // How many those are.
    size_t free_count;
    // An incl_dead_ends.
    int dead_ends;
    // Unless it is 0, each run of a system needs to meet only one of several properties.
    int is_union;
    // Unless it is 0, the automata of an Ultimate script about finite words are read as Buchi automata.
    int is_infinite;
    // Unless it is 0, the question is about finite words. A counterexample then has no cycle.
    int is_finite;
} incl_options;

// Gives `edges` each edge that leaves `state` on `symbol`, by incl_edges_add. It returns 0, or else ends the check with
// INCL_CALLBACK. It must not unwind, jump out, or use the incl_incremental that calls it. Unless it is written in C or C++,
// it must also call incl_edges_finish.
typedef int (*incl_successors)(void *context, uint64_t state, const char *symbol, struct incl_edges *edges);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Reads a file with one automaton in any format, gzipped or not.
enum incl_status incl_automaton_read(const char *path, const struct incl_budget *budget, struct incl_automaton **out);

// Reads `length` bytes as the content of such a file.
enum incl_status incl_automaton_parse(const char *text,
                                      size_t length,
                                      const struct incl_budget *budget,
                                      struct incl_automaton **out);

// An LTL formula, which can stand wherever an automaton can. `dialect` is "spot", "spin" or "smv" for the grammar of that tool,
// or "ltl" for what they agree on.
enum incl_status incl_automaton_formula(const char *formula,
                                        const char *dialect,
                                        struct incl_automaton **out);

// incl_automaton_formula in the dialect "ltl".
enum incl_status incl_automaton_ltl(const char *formula, struct incl_automaton **out);

// A small automaton for the words that `automaton` rejects.
enum incl_status incl_automaton_complement(const struct incl_automaton *automaton,
                                           const struct incl_budget *budget,
                                           struct incl_automaton **out);

// The automaton as HOA if it reads propositions, and as .ba if it reads symbols. The caller owns the string.
enum incl_status incl_automaton_text(const struct incl_automaton *automaton, char **out);

// Frees an automaton.
void incl_automaton_free(struct incl_automaton *automaton);

// The message of the last call on this thread that failed. It lasts until another one fails there.
//
// `line` and `column` may be NULL. They get the place of the fault in a text, from 1, or else 0.
const char *incl_last_error(size_t *line, size_t *column);

// Frees a string that a function has said the caller owns.
void incl_string_free(char *text);

// A budget that ends `seconds` from now, or when incl has taken `bytes` more. For each, 0 is no limit.
enum incl_status incl_budget_new(double seconds, uint64_t bytes, struct incl_budget **out);

// Makes every call under this budget give up, now and later. Any thread may call it, and so may a signal handler.
void incl_budget_cancel(const struct incl_budget *budget);

// Frees a budget that no call is using.
void incl_budget_free(struct incl_budget *budget);

// Starts an automaton whose letters are symbols, such as the statements of a program.
enum incl_status incl_builder_over_symbols(struct incl_builder **out);

// Starts an automaton whose letters are the valuations of `count` propositions.
enum incl_status incl_builder_over_propositions(const char *const *names, size_t count, struct incl_builder **out);

// Sets the condition, written as in HOA: "Fin(0) & Inf(1)", or "t" to accept every infinite run.
enum incl_status incl_builder_set_condition(struct incl_builder *builder, const char *condition);

// Adds a state. States are numbered from 0. `name` may be NULL, and so may `out`, which gets the number.
enum incl_status incl_builder_add_state(struct incl_builder *builder, const char *name, uint32_t *out);

// Makes a state initial.
enum incl_status incl_builder_add_initial(struct incl_builder *builder, uint32_t state);

// Adds an edge with `mark_count` marks. `label` is its symbol, or a formula such as "ready & !busy".
enum incl_status incl_builder_add_edge(struct incl_builder *builder,
                                       uint32_t source,
                                       const char *label,
                                       uint32_t target,
                                       const uint32_t *marks,
                                       size_t mark_count);

// Adds `mark_count` marks to a state, and so to all edges that leave it. Over finite words, mark 0 makes it final.
enum incl_status incl_builder_mark_state(struct incl_builder *builder,
                                         uint32_t state,
                                         const uint32_t *marks,
                                         size_t mark_count);

// Adds a call, which pushes `source`, to an automaton over symbols.
enum incl_status incl_builder_add_call(struct incl_builder *builder,
                                       uint32_t source,
                                       const char *symbol,
                                       uint32_t target,
                                       const uint32_t *marks,
                                       size_t mark_count);

// Adds a return, which pops `caller`: the state before the call.
enum incl_status incl_builder_add_return(struct incl_builder *builder,
                                         uint32_t source,
                                         uint32_t caller,
                                         const char *symbol,
                                         uint32_t target,
                                         const uint32_t *marks,
                                         size_t mark_count);

// The automaton so far. The builder can go on.
enum incl_status incl_builder_build(const struct incl_builder *builder, struct incl_automaton **out);

// Frees a builder.
void incl_builder_free(struct incl_builder *builder);

// Decides `question`, an incl_question, for `a` and `count` others. `options` may be NULL.
enum incl_status incl_check_with(int question,
                                 const struct incl_automaton *a,
                                 const struct incl_automaton *const *others,
                                 size_t count,
                                 const struct incl_options *options,
                                 const struct incl_budget *budget,
                                 struct incl_result **out);

// incl_check_with, with no option but `threads`.
enum incl_status incl_check(int question,
                            const struct incl_automaton *a,
                            const struct incl_automaton *const *others,
                            size_t count,
                            size_t threads,
                            const struct incl_budget *budget,
                            struct incl_result **out);

// The verdict. That of NULL is INCL_UNKNOWN.
enum incl_verdict incl_result_verdict(const struct incl_result *result);

// After INCL_NO the word in Spot's syntax, and after INCL_UNKNOWN the reason. Otherwise it is empty.
const char *incl_result_text(const struct incl_result *result);

// The steps of the lasso that are taken once.
size_t incl_result_prefix_length(const struct incl_result *result);

// The steps of the lasso that are repeated. It is 0 for a finite word, and unless the verdict is INCL_NO.
size_t incl_result_cycle_length(const struct incl_result *result);

// 1 if the steps are a run of another automaton and A rejects the word, as can be after INCL_EQUIVALENT. Otherwise 0.
int incl_result_is_reversed(const struct incl_result *result);

// 1 if the run stops in a dead end and repeats its last letter. The cycle is then one step in that state. Otherwise 0.
int incl_result_stutters(const struct incl_result *result);

// A step of A's run, counted through the prefix and then the cycle. Each of the last four arguments may be NULL.
//
// `state` gets the number that the file or the builder gave the state, `name` its name or NULL, and `edge` the place of the edge
// among those of the state. `letter` gets the symbol, or the values of all propositions as in "a & !b". A step that stutters
// takes no edge, and gives SIZE_MAX. So do all steps of a formula or an alternating automaton, where only the letters mean something.
enum incl_status incl_result_step(const struct incl_result *result,
                                  size_t index,
                                  uint32_t *state,
                                  const char **name,
                                  size_t *edge,
                                  const char **letter);

// What a step does to the depth of the stack: 1 for a call, -1 for a return, and otherwise 0.
enum incl_status incl_result_depth_change(const struct incl_result *result, size_t index, int *out);

// The value, 0 or 1, that the letter of a step gives to `proposition`.
enum incl_status incl_result_value(const struct incl_result *result, size_t index, const char *proposition, int *out);

// Frees a result, and with it the strings that it gave.
void incl_result_free(struct incl_result *result);

// Starts with a copy of `a`, and no module.
enum incl_status incl_incremental_new(const struct incl_automaton *a, struct incl_incremental **out);

// Adds a copy of `module` to the union. The work is left to the next check.
enum incl_status incl_incremental_subtract(struct incl_incremental *incremental, const struct incl_automaton *module);

// Adds a Buchi automaton over symbols that starts in `count` states, and whose edges `successors` gives on demand.
//
// States are any numbers, finitely many. A question that was answered never comes again, and each comes on the thread that
// called the check. `context` may be NULL. It and the callback must stay valid until the module is popped or `incremental` is freed.
enum incl_status incl_incremental_subtract_lazy(struct incl_incremental *incremental,
                                                const uint64_t *initial,
                                                size_t count,
                                                incl_successors successors,
                                                void *context);

// What this header makes of incl_incremental_subtract_lazy. It needs no incl_edges_finish, since C returns 0 only on purpose.
enum incl_status incl_incremental_subtract_lazy_in_c(struct incl_incremental *incremental,
                                                     const uint64_t *initial,
                                                     size_t count,
                                                     incl_successors successors,
                                                     void *context);

// Adds an edge to the answer of a callback. It is accepting unless `is_accepting` is 0.
enum incl_status incl_edges_add(struct incl_edges *edges, uint64_t target, int is_accepting);

// Says that a callback has given all its edges, as in `return incl_edges_finish(edges);`.
//
// JNA, ctypes and others swallow an exception in a callback, and return 0 for it. That must not pass for an answer with too few edges.
enum incl_status incl_edges_finish(struct incl_edges *edges);

// Marks the present modules, so that incl_incremental_pop can return to them.
enum incl_status incl_incremental_push(struct incl_incremental *incremental);

// Takes back the modules since the last incl_incremental_push.
enum incl_status incl_incremental_pop(struct incl_incremental *incremental);

// Do the modules so far cover A? `options` may be NULL. However it ends, what was proved is kept.
enum incl_status incl_incremental_check_with(struct incl_incremental *incremental,
                                             const struct incl_options *options,
                                             const struct incl_budget *budget,
                                             struct incl_result **out);

// incl_incremental_check_with, with no option but `threads`.
enum incl_status incl_incremental_check(struct incl_incremental *incremental,
                                        size_t threads,
                                        const struct incl_budget *budget,
                                        struct incl_result **out);

// An automaton for the words that A accepts and no module does.
enum incl_status incl_incremental_uncovered(struct incl_incremental *incremental,
                                            const struct incl_budget *budget,
                                            struct incl_automaton **out);

// Frees it with its modules.
void incl_incremental_free(struct incl_incremental *incremental);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* INCL_H */

#ifndef INCL_REQUIRE_FINISH
#define incl_incremental_subtract_lazy incl_incremental_subtract_lazy_in_c
#endif

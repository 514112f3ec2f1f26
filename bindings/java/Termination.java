// The loop of a termination prover, in process, through JNA and the C library. It is an example, and so has its programs built in.
//
//     java -cp jna.jar -Djna.library.path=FOLDER_OF_THE_LIBRARY Termination.java

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.IntByReference;
import com.sun.jna.ptr.PointerByReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

public class Termination {
    /** The part of incl.h that a prover needs. The library is 64-bit, so size_t is long. */
    public interface Incl extends Library {
        int OK = 0, YES = 1, NO = 2;

        interface Successors extends Callback {
            int invoke(Pointer context, long state, String symbol, Pointer edges);
        }

        String incl_last_error(Pointer line, Pointer column);
        int incl_budget_new(double seconds, long bytes, PointerByReference out);
        void incl_budget_free(Pointer budget);
        int incl_builder_over_symbols(PointerByReference out);
        int incl_builder_set_condition(Pointer builder, String condition);
        int incl_builder_add_state(Pointer builder, String name, IntByReference out);
        int incl_builder_add_initial(Pointer builder, int state);
        int incl_builder_add_edge(Pointer builder, int source, String label, int target, int[] marks, long count);
        int incl_builder_build(Pointer builder, PointerByReference out);
        void incl_builder_free(Pointer builder);
        void incl_automaton_free(Pointer automaton);
        int incl_incremental_new(Pointer a, PointerByReference out);
        int incl_incremental_subtract_lazy(Pointer remainder, long[] initial, long count, Successors edges, Pointer context);
        int incl_incremental_check(Pointer remainder, long threads, Pointer budget, PointerByReference out);
        void incl_incremental_free(Pointer remainder);
        int incl_edges_add(Pointer edges, long target, int isAccepting);
        int incl_edges_finish(Pointer edges);
        int incl_result_verdict(Pointer result);
        String incl_result_text(Pointer result);
        long incl_result_prefix_length(Pointer result);
        long incl_result_cycle_length(Pointer result);
        int incl_result_step(Pointer result, long index, IntByReference state, Pointer name, Pointer edge, PointerByReference letter);
        void incl_result_free(Pointer result);
    }

    static final Incl INCL = Native.load("incl_c", Incl.class, Map.of(Library.OPTION_STRING_ENCODING, "UTF-8"));

    static void must(int status) {
        if (status != Incl.OK) {
            throw new IllegalStateException(INCL.incl_last_error(null, null));
        }
    }

    /** The handle that a function gives through its last argument. */
    static Pointer made(java.util.function.ToIntFunction<PointerByReference> function) {
        var out = new PointerByReference();
        must(function.applyAsInt(out));
        return out.getValue();
    }

    /** An edge of a program. Its statement is "x > 0", "x <= 0", "x--" or "x = *", for any variable. */
    record Edge(int source, String statement, int target) {}

    /** The paths on which a variable passes "> 0" again and again, and only falls in between. None of them can be run. */
    static class Module implements Incl.Successors {
        static final long WAITING = 0, SAME = 1, FALLEN = 2;
        final String variable;
        int calls;
        Throwable failure;

        Module(String variable) {
            this.variable = variable;
        }

        @Override
        public int invoke(Pointer context, long state, String statement, Pointer edges) {
            // JNA would only print what is thrown here. The check would fail, but without its cause.
            try {
                answer(state, statement, edges);
                return INCL.incl_edges_finish(edges);
            } catch (Throwable thrown) {
                failure = thrown;
                return 1;
            }
        }

        /** Ultimate would ask its solver about Hoare triples here. */
        void answer(long state, String statement, Pointer edges) {
            calls++;
            if (state == WAITING) {
                must(INCL.incl_edges_add(edges, WAITING, 0));
            }
            if (statement.equals(variable + " > 0")) {
                must(INCL.incl_edges_add(edges, SAME, state == FALLEN ? 1 : 0));
            } else if (state != WAITING && !statement.equals(variable + " = *")) {
                must(INCL.incl_edges_add(edges, statement.equals(variable + "--") ? FALLEN : state, 0));
            }
        }
    }

    static Optional<String> rankingVariable(List<String> cycle) {
        return cycle.stream().filter(statement -> statement.endsWith("--")).map(statement -> statement.replace("--", ""))
            .filter(variable -> cycle.contains(variable + " > 0") && !cycle.contains(variable + " = *")).findFirst();
    }

    static Pointer automaton(List<Edge> program) {
        Pointer builder = made(INCL::incl_builder_over_symbols);
        try {
            must(INCL.incl_builder_set_condition(builder, "t"));
            int last = program.stream().mapToInt(edge -> Math.max(edge.source, edge.target)).max().orElse(0);
            for (int location = 0; location <= last; location++) {
                must(INCL.incl_builder_add_state(builder, null, null));
            }
            must(INCL.incl_builder_add_initial(builder, 0));
            program.forEach(edge -> must(INCL.incl_builder_add_edge(builder, edge.source, edge.statement, edge.target, null, 0)));
            return made(out -> INCL.incl_builder_build(builder, out));
        } finally {
            INCL.incl_builder_free(builder);
        }
    }

    /** The cycle of a path that no module covers. It is empty if there is none. */
    static List<Edge> nextCycle(Pointer remainder, List<Module> modules) {
        Pointer budget = made(out -> INCL.incl_budget_new(60, 0, out));
        var result = new PointerByReference();
        try {
            int status = INCL.incl_incremental_check(remainder, 0, budget, result);
            for (Module module : modules) {
                if (module.failure != null) {
                    throw new IllegalStateException("a module has failed", module.failure);
                }
            }
            must(status);
            int verdict = INCL.incl_result_verdict(result.getValue());
            if (verdict != Incl.YES && verdict != Incl.NO) {
                throw new IllegalStateException(INCL.incl_result_text(result.getValue()));
            }
            long prefix = INCL.incl_result_prefix_length(result.getValue());
            long length = INCL.incl_result_cycle_length(result.getValue());
            var cycle = new ArrayList<Edge>();
            for (long index = 0; index < length; index++) {
                IntByReference source = new IntByReference(), target = new IntByReference();
                var statement = new PointerByReference();
                must(INCL.incl_result_step(result.getValue(), prefix + index, source, null, null, statement));
                must(INCL.incl_result_step(result.getValue(), prefix + (index + 1) % length, target, null, null, null));
                cycle.add(new Edge(source.getValue(), statement.getValue().getString(0, "UTF-8"), target.getValue()));
            }
            return cycle;
        } finally {
            INCL.incl_result_free(result.getValue());
            INCL.incl_budget_free(budget);
        }
    }

    static String prove(List<Edge> program) {
        Pointer paths = automaton(program), remainder = made(out -> INCL.incl_incremental_new(paths, out));
        INCL.incl_automaton_free(paths);
        // The library holds only pointers to the callbacks, so this list keeps them from the garbage collector.
        var modules = new ArrayList<Module>();
        try {
            for (List<Edge> cycle; !(cycle = nextCycle(remainder, modules)).isEmpty(); ) {
                List<String> statements = cycle.stream().map(Edge::statement).toList();
                Optional<String> variable = rankingVariable(statements);
                System.out.printf("  at %d: %s ranks %s%n", cycle.get(0).source, variable.orElse("nothing"), statements);
                if (variable.isEmpty()) {
                    return "may not terminate";
                }
                var module = new Module(variable.get());
                modules.add(module);
                must(INCL.incl_incremental_subtract_lazy(remainder, new long[] {Module.WAITING}, 1, module, null));
            }
            System.out.printf("  %d calls%n", modules.stream().mapToInt(module -> module.calls).sum());
            return "terminates, by " + modules.size() + " modules";
        } finally {
            INCL.incl_incremental_free(remainder);
        }
    }

    /** while (i > 0) { j = *; while (j > 0) { j--; ... } i--; } */
    static List<Edge> nestedLoops(String alsoInside) {
        return List.of(
            new Edge(0, "i > 0", 1), new Edge(1, "j = *", 2), new Edge(2, "j > 0", 3), new Edge(3, "j--", 4),
            new Edge(4, alsoInside, 2), new Edge(2, "j <= 0", 5), new Edge(5, "i--", 0), new Edge(0, "i <= 0", 6));
    }

    public static void main(String[] arguments) {
        for (String statement : List.of("k = *", "i = *")) {
            System.out.println("with " + statement + ": " + prove(nestedLoops(statement)));
        }
    }
}

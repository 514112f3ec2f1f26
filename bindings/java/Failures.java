// Tests that whatever a callback throws ends the check without a verdict. It is compiled together with Termination.java.

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.util.List;

public class Failures {
    static final Error THROWN = new StackOverflowError();

    static class Caught extends Termination.Module {
        Caught() {
            super("i");
        }

        @Override
        void answer(long state, String statement, Pointer edges) {
            throw THROWN;
        }
    }

    /** JNA swallows its error, and returns 0 for it. */
    static class Uncaught extends Caught {
        @Override
        public int invoke(Pointer context, long state, String statement, Pointer edges) {
            throw THROWN;
        }
    }

    static IllegalStateException failureWith(Termination.Module module) {
        var incl = Termination.INCL;
        Pointer paths = Termination.automaton(Termination.nestedLoops("k = *"));
        Pointer remainder = Termination.made(out -> incl.incl_incremental_new(paths, out));
        try {
            Termination.must(incl.incl_incremental_subtract_lazy(remainder, new long[] {0}, 1, module, null));
            throw new AssertionError("there is a verdict: " + Termination.nextCycle(remainder, List.of(module)));
        } catch (IllegalStateException failure) {
            return failure;
        } finally {
            incl.incl_incremental_free(remainder);
            incl.incl_automaton_free(paths);
        }
    }

    public static void main(String[] arguments) {
        Native.setCallbackExceptionHandler((callback, thrown) -> {});
        if (failureWith(new Caught()).getCause() != THROWN) {
            throw new AssertionError("the example has lost the cause");
        }
        if (!failureWith(new Uncaught()).getMessage().contains("incl_edges_finish")) {
            throw new AssertionError("the library has not noticed the unfinished answer");
        }
        System.out.println("an error in a callback gives no verdict");
    }
}

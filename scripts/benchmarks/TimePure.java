import fr.lirmm.graphik.graal.api.core.ConjunctiveQuery;
import fr.lirmm.graphik.graal.api.core.Rule;
import fr.lirmm.graphik.graal.backward_chaining.pure.AggregSingleRuleOperator;
import fr.lirmm.graphik.graal.backward_chaining.pure.PureRewriter;
import fr.lirmm.graphik.graal.core.compilation.IDCompilation;
import fr.lirmm.graphik.graal.io.dlp.DlgpParser;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Times PURE on one query: {@code TimePure LIMIT_SECONDS REPEAT_SECONDS RULES QUERIES LABEL}.
 *
 * <p>It runs what {@code rewrite --unfold} runs by default, without reading or printing. It repeats that, so that the
 * JIT compiler is warm. It prints the number of CQs ({@code -} at the limit), the best time in seconds, and that
 * time without the compilation of the rules.
 */
public class TimePure {
    record Run(int cqs, double seconds, double afterCompilation) {}

    public static void main(String[] arguments) throws Exception {
        double limit = Double.parseDouble(arguments[0]);
        double repeat = Double.parseDouble(arguments[1]);
        List<Rule> rules = read(arguments[2], Rule.class);
        ConjunctiveQuery query = read(arguments[3], ConjunctiveQuery.class).stream()
                .filter(candidate -> candidate.getLabel().equals(arguments[4]))
                .findFirst()
                .orElseThrow();
        Run best = null;
        long start = System.nanoTime();
        while (best == null || secondsSince(start) < repeat) {
            FutureTask<Run> task = new FutureTask<>(() -> rewrite(rules, query));
            Thread thread = new Thread(task);
            thread.setDaemon(true);
            thread.start();
            try {
                Run run = task.get((long) (limit * 1000), TimeUnit.MILLISECONDS);
                best = best == null || run.seconds < best.seconds ? run : best;
            } catch (TimeoutException timeout) {
                break;
            }
        }
        System.out.println(
                best == null ? "- " + limit : best.cqs + " " + best.seconds + " " + best.afterCompilation);
    }

    static Run rewrite(List<Rule> rules, ConjunctiveQuery query) {
        // Compiling removes rules from the list.
        List<Rule> rest = new LinkedList<>(rules);
        long start = System.nanoTime();
        IDCompilation compilation = new IDCompilation();
        compilation.compile(rest.iterator());
        long compiled = System.nanoTime();
        var rewriting = new PureRewriter(new AggregSingleRuleOperator(), true).execute(query, rest, compilation);
        int cqs = 0;
        for (; rewriting.hasNext(); rewriting.next()) {
            cqs++;
        }
        return new Run(cqs, secondsSince(start), secondsSince(compiled));
    }

    static <T> List<T> read(String path, Class<T> kind) throws Exception {
        List<T> found = new ArrayList<>();
        DlgpParser parser = new DlgpParser(new File(path));
        while (parser.hasNext()) {
            Object statement = parser.next();
            if (kind.isInstance(statement)) {
                found.add(kind.cast(statement));
            }
        }
        return found;
    }

    static double secondsSince(long start) {
        return (System.nanoTime() - start) / 1e9;
    }
}

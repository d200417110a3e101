import fr.lirmm.graphik.graal.api.core.*;
import fr.lirmm.graphik.graal.backward_chaining.pure.PureRewriter;
import fr.lirmm.graphik.graal.core.atomset.graph.DefaultInMemoryGraphStore;
import fr.lirmm.graphik.graal.core.compilation.IDCompilation;
import fr.lirmm.graphik.graal.forward_chaining.ChaseWithGRD;
import fr.lirmm.graphik.graal.homomorphism.SmartHomomorphism;
import fr.lirmm.graphik.graal.io.dlp.DlgpParser;
import fr.lirmm.graphik.util.stream.CloseableIterator;
import java.io.File;
import java.util.*;
import java.util.stream.Collectors;

/**
 * Times Graal, and prints one line of tab-separated fields for each time and each result. Parsing, and putting the
 * facts in its memory store, are not timed.
 *
 * <pre>
 * chase BUDGET_MS FILE
 * rewrite BUDGET_MS FILE...
 * </pre>
 */
public class Graal {
  static final List<Atom> facts = new ArrayList<>();
  static final List<Rule> rules = new ArrayList<>();
  static final List<ConjunctiveQuery> queries = new ArrayList<>();

  public static void main(String[] args) throws Exception {
    for (int i = 2; i < args.length; i++) read(args[i]);
    if (args[0].equals("chase")) chase(Long.parseLong(args[1]));
    else rewrite(Long.parseLong(args[1]));
  }

  static void read(String file) throws Exception {
    try (DlgpParser parser = new DlgpParser(new File(file))) {
      while (parser.hasNext()) {
        Object read = parser.next();
        if (read instanceof NegativeConstraint) continue;
        if (read instanceof Rule rule) rules.add(rule);
        else if (read instanceof ConjunctiveQuery query) queries.add(query);
        else if (read instanceof Atom atom) facts.add(atom);
        else if (read instanceof AtomSet atoms) facts.addAll(list(atoms.iterator()));
      }
    }
  }

  /** By the graph of rule dependencies, which was quicker on both scenarios than SccChase and BreadthFirstChase. */
  static void chase(long budgetMs) throws Exception {
    AtomSet store = null;
    for (long end = System.currentTimeMillis() + budgetMs; store == null || System.currentTimeMillis() < end; ) {
      store = new DefaultInMemoryGraphStore();
      for (Atom fact : facts) store.add(fact);
      long start = System.nanoTime();
      new ChaseWithGRD<>(rules.iterator(), store).execute();
      System.out.println("time\t" + (System.nanoTime() - start) / 1e6);
    }
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < queries.size(); i++) {
      ConjunctiveQuery query = queries.get(i);
      Set<String> rows = new HashSet<>();
      for (Substitution match : list(SmartHomomorphism.instance().execute(query, store))) {
        List<Term> row = query.getAnswerVariables().stream().map(match::createImageOf).toList();
        if (row.stream().allMatch(term -> term instanceof Literal))
          rows.add(row.stream().map(term -> ((Literal) term).getValue().toString()).collect(Collectors.joining("\t")));
      }
      for (String row : rows) out.append("row\t" + i + "\t" + row + "\n");
    }
    System.out.print(out);
  }

  /** With the hierarchy compiled beforehand and unfolded after, which is Graal's quickest way to the minimal union. */
  static void rewrite(long budgetMs) throws Exception {
    RulesCompilation compilation = new IDCompilation();
    compilation.compile(rules.iterator());
    List<List<ConjunctiveQuery>> unions = new ArrayList<>();
    for (long end = System.currentTimeMillis() + budgetMs; unions.isEmpty() || System.currentTimeMillis() < end; ) {
      unions.clear();
      long start = System.nanoTime();
      for (ConjunctiveQuery query : queries) unions.add(list(new PureRewriter(true).execute(query, rules, compilation)));
      System.out.println("time\t" + (System.nanoTime() - start) / 1e6);
    }
    for (int i = 0; i < unions.size(); i++) {
      for (ConjunctiveQuery member : unions.get(i)) {
        var names = list(member.iterator()).stream().map(atom -> atom.getPredicate().getIdentifier().toString());
        System.out.println("row\t" + i + "\t" + names.sorted().collect(Collectors.joining("\t")));
      }
    }
  }

  static <T> List<T> list(CloseableIterator<T> items) throws Exception {
    List<T> all = new ArrayList<>();
    while (items.hasNext()) all.add(items.next());
    items.close();
    return all;
  }
}

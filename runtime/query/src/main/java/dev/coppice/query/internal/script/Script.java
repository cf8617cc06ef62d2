package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import dev.coppice.store.Node;
import dev.coppice.support.Threads;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.jexl3.JexlException;
import org.apache.commons.jexl3.JexlFeatures;
import org.apache.commons.jexl3.JexlInfo;
import org.apache.commons.jexl3.parser.JexlNode;
import org.apache.commons.jexl3.parser.Parser;
import org.apache.commons.jexl3.parser.ParserConstants;
import org.apache.commons.jexl3.parser.StringProvider;
import org.apache.commons.jexl3.parser.TokenMgrException;
import org.jspecify.annotations.Nullable;

/** A compiled filter or body. Immutable. */
public final class Script {
    private static final int MAX_LENGTH = 64 << 10;

    /** The parser looks ahead at each bracket, which takes twice as long with every level. */
    private static final int MAX_BRACKETS = 12;

    static {
        // The parser's class keeps an exception with the stack of its first user, and so those bundles' class loaders.
        // It is therefore first used by a thread that has no frame of any bundle.
        CompletableFuture.completedFuture("")
                .<Parser>thenApplyAsync(
                        Parser::new,
                        task -> Threads.daemon("coppice-parser", task).start())
                .join();
    }

    /** What a script may do. */
    public enum Power {
        FILTER,
        READ,
        WRITE
    }

    private final String title;
    private final Code code;
    private final int slots;
    private final int depth;
    private final List<Condition> conditions;
    private final Set<String> parameters;

    /** Compiles a script, which errors call by its title. */
    public Script(String title, String source, Power power, List<String> arguments, Linker linker) {
        JexlNode tree = parse(title, source);
        Compiler compiler = new Compiler(title, power, arguments, linker);
        this.title = title;
        this.code = compiler.compileScript(tree);
        this.slots = compiler.variables.slots();
        this.depth = compiler.deepest + 2;
        this.parameters = Set.copyOf(compiler.parameters);
        this.conditions = power == Power.FILTER ? Condition.allOf(tree) : List.of();
    }

    public @Nullable Object call(Run run, List<@Nullable Object> arguments) {
        Frame frame = new Frame(run, slots, null);
        for (int i = 0; i < arguments.size(); i++) {
            frame.locals[i] = arguments.get(i);
        }
        return evaluate(frame);
    }

    public boolean test(Run run, Node row) {
        return Values.isTrue(evaluate(new Frame(run, slots, row)));
    }

    /** What every row that passes this filter must meet. */
    public List<Condition> conditions() {
        return conditions;
    }

    /** The names of its {@code $} variables. */
    public Set<String> parameters() {
        return parameters;
    }

    private @Nullable Object evaluate(Frame frame) {
        try {
            frame.run.enter(depth);
            return code.run(frame);
        } catch (ScriptError error) {
            throw new QueryException(title + " failed: " + error.getMessage());
        } finally {
            frame.run.leave(depth);
        }
    }

    private static JexlNode parse(String title, String source) {
        if (source.length() > MAX_LENGTH) {
            throw new QueryException(title + " is longer than " + MAX_LENGTH + " characters");
        }
        try {
            try {
                checkBrackets(title, source);
            } catch (TokenMgrException leftToTheParser) {
                // It meets the same token, no deeper than the check has come, and says where it is.
            }
            JexlFeatures features =
                    JexlFeatures.createDefault().pragma(false).annotation(false).namespaceIdentifier(true);
            return new Parser(new StringProvider(";")).parse(new JexlInfo(title, 1, 1), features, source, null);
        } catch (JexlException malformed) {
            JexlInfo place = malformed.getInfo();
            throw new QueryException(
                    "syntax error in " + title + " at line " + place.getLine() + ", column " + place.getColumn() + ": "
                            + String.valueOf(malformed.getMessage()).replaceFirst("^.*?@[0-9]+:[0-9]+\\S* ", ""),
                    malformed);
        } catch (IllegalStateException template) {
            throw new QueryException(
                    "syntax error in " + title + ": text in backquotes is not allowed; join text with +", template);
        } catch (IllegalArgumentException badLiteral) {
            throw new QueryException(
                    "syntax error in " + title + ": "
                            + String.valueOf(badLiteral.getMessage())
                                    .lines()
                                    .findFirst()
                                    .orElse(""),
                    badLiteral);
        } catch (StackOverflowError tooDeep) {
            throw new QueryException(title + " is nested too deeply");
        }
    }

    private static void checkBrackets(String title, String source) {
        int open = 0;
        for (Parser tokens = new Parser(source); tokens.getNextToken().kind != ParserConstants.EOF; ) {
            String token = tokens.getToken(0).image;
            open += List.of("(", "[", "?[", "{").contains(token)
                    ? 1
                    : List.of(")", "]", "}").contains(token) ? -1 : 0;
            if (open > MAX_BRACKETS) {
                throw new QueryException(title + " nests brackets more than " + MAX_BRACKETS + " deep");
            }
        }
    }
}

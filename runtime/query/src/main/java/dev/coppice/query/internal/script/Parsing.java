package dev.coppice.query.internal.script;

import dev.coppice.query.QueryException;
import dev.coppice.support.Threads;
import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.jexl3.JexlException;
import org.apache.commons.jexl3.JexlFeatures;
import org.apache.commons.jexl3.JexlInfo;
import org.apache.commons.jexl3.parser.ASTNumberLiteral;
import org.apache.commons.jexl3.parser.JexlNode;
import org.apache.commons.jexl3.parser.Parser;
import org.apache.commons.jexl3.parser.ParserConstants;
import org.apache.commons.jexl3.parser.StringProvider;
import org.apache.commons.jexl3.parser.Token;
import org.apache.commons.jexl3.parser.TokenMgrException;

/** Runs JEXL's parser within bounds, and turns its failures into plain messages. */
final class Parsing {
    private static final int MAX_LENGTH = 64 << 10;

    /** The parser looks ahead at each bracket, which takes twice as long with every level. */
    private static final int MAX_BRACKETS = 12;

    static {
        // The parser keeps an exception in a static field, and its stack trace would pin the class loaders of whichever
        // bundles used the parser first. So the class is initialised on a thread with no bundle on its stack.
        CompletableFuture.completedFuture("")
                .<Parser>thenApplyAsync(
                        Parser::new,
                        task -> Threads.daemon("coppice-parser", task).start())
                .join();
    }

    private Parsing() {}

    static JexlNode parse(String title, String source) {
        if (source.length() > MAX_LENGTH) {
            throw new QueryException(title + " is longer than " + MAX_LENGTH + " characters");
        }
        try {
            List<Token> tokens = tokensOf(source);
            checkBrackets(title, tokens);
            JexlFeatures features =
                    JexlFeatures.createDefault().pragma(false).annotation(false).namespaceIdentifier(true);
            JexlNode tree =
                    new Parser(new StringProvider(";")).parse(new JexlInfo(title, 1, 1), features, source, null);
            keepAllDigits(tree, tokens);
            return tree;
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

    private static List<Token> tokensOf(String source) {
        List<Token> tokens = new ArrayList<>();
        Parser lexer = new Parser(source);
        try {
            for (Token token = lexer.getNextToken(); token.kind != ParserConstants.EOF; token = lexer.getNextToken()) {
                tokens.add(token);
            }
        } catch (TokenMgrException leftToTheParser) {
            // The parser stops at the same bad token, and reports its position.
        }
        return tokens;
    }

    private static void checkBrackets(String title, List<Token> tokens) {
        int open = 0;
        for (Token token : tokens) {
            if (List.of(")", "]", "}").contains(token.image)) {
                open--;
            } else if (List.of("(", "[", "?[", "{").contains(token.image) && ++open > MAX_BRACKETS) {
                throw new QueryException(title + " nests brackets more than " + MAX_BRACKETS + " deep");
            }
        }
    }

    /**
     * The parser rounds a literal such as 0.100000000000000001 to a double. This attaches the decimal as it was written
     * to each node that lost digits, for {@link Syntax#exactLiteral}. Nodes and tokens come in the same order.
     */
    private static void keepAllDigits(JexlNode tree, List<Token> tokens) {
        Iterator<String> literals = tokens.stream()
                .filter(token -> token.kind == ParserConstants.FLOAT_LITERAL && !token.image.matches(".*[bBfF]"))
                .map(token -> token.image)
                .iterator();
        for (Deque<JexlNode> rest = new ArrayDeque<>(List.of(tree)); literals.hasNext() && !rest.isEmpty(); ) {
            JexlNode node = rest.pop();
            if (node instanceof ASTNumberLiteral number
                    && number.getLiteral() instanceof Double rounded
                    && !rounded.isNaN()) {
                decimalOf(literals.next())
                        .filter(written -> Double.isFinite(rounded)
                                && written.doubleValue() == rounded
                                && Numbers.compare(written, rounded) != 0)
                        .ifPresent(node::jjtSetValue);
            }
            for (int i = node.jjtGetNumChildren() - 1; i >= 0; i--) {
                rest.push(node.jjtGetChild(i));
            }
        }
    }

    private static Optional<BigDecimal> decimalOf(String literal) {
        try {
            return Optional.of(new BigDecimal(literal));
        } catch (NumberFormatException suffixOrHugeExponent) {
            // The suffix d asks for a double, and no decimal has an exponent beyond the range of an int.
            return Optional.empty();
        }
    }
}

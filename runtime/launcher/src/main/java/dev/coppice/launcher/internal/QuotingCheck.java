package dev.coppice.launcher.internal;

import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.felix.gogo.runtime.Parser;
import org.apache.felix.gogo.runtime.Token;

/**
 * Finds text that was meant for a Coppice command, and that Gogo would take for its own syntax. It looks at a line before
 * any of it runs, since by the time a command is called its file has been overwritten and its quotes are gone.
 */
final class QuotingCheck {
    private static final Pattern COMMAND =
            Pattern.compile("(store|query|meta):.*|put|select|export|prepare|create|alter|call|run");
    private static final List<String> EXPRESSION_OPTIONS = List.of("--where", "--body");

    /** The right side of a comparison that nobody would name a file: a number, or the = of >=. */
    private static final Pattern OPERAND = Pattern.compile("=.*|[-+]?[0-9.]+");

    /** A file with a folder or a usual extension, or one whose name is in a variable. */
    private static final Pattern FILE_NAME = Pattern.compile("(?i).*(/|\\$|\\.(txt|out|log|csv|tsv|jsonl?)\\b).*");

    // These match j={"a":1}, j="{"a":1}", kind=="ash" and zip:="123". With a $, the quotes may be meant for Gogo.
    private static final Pattern QUOTES_IN_BRACKETS = Pattern.compile("[^'\"$(\\[{]*+[\\[{][^'\"$(]*+\"[^$]*+");
    private static final Pattern QUOTES_IN_QUOTES = Pattern.compile("[^'\"$(]*+\"[\\[{][^'\"$\\\\]*+\"\\w[^$]*+");
    private static final Pattern QUOTES_AFTER_OPERATOR = Pattern.compile("(?s)[^'\"]*[=~(,+]['\"][^$]*");
    private static final Pattern QUOTED_SCALAR = Pattern.compile("([^'\"=]+):=\"(-?[0-9][0-9.eE+-]*|true|false)\"");

    private final Consumer<String> notes;

    /** Reports what is probably, but not certainly, a mistake to the consumer. */
    QuotingCheck(Consumer<String> notes) {
        this.notes = notes;
    }

    /**
     * Checks the commands of a line, and those in its braces and parentheses.
     *
     * @throws IllegalArgumentException if one would do something other than what was meant
     */
    void check(String line) {
        visit(new Parser(line).program());
    }

    private void visit(Token token) {
        if (token instanceof Parser.Statement statement) {
            if (!statement.tokens().isEmpty()
                    && COMMAND.matcher(statement.tokens().get(0)).matches()) {
                checkWords(statement);
            }
            statement.tokens().forEach(this::visit);
        } else if (token instanceof Parser.Program program) {
            program.tokens().forEach(this::visit);
        } else if (token instanceof Parser.Pipeline pipeline) {
            pipeline.tokens().forEach(this::visit);
        } else if (token instanceof Parser.Sequence sequence) {
            visit(sequence.program());
        } else if (token instanceof Parser.Closure closure) {
            visit(closure.program());
        }
    }

    private void checkWords(Parser.Statement statement) {
        String previous = "";
        for (Token token : statement.tokens()) {
            String word = token.toString();
            String[] option = word.split("=", 2);
            if (EXPRESSION_OPTIONS.contains(previous)) {
                checkExpression(previous, word, token, statement);
            } else if (option.length == 2 && EXPRESSION_OPTIONS.contains(option[0])) {
                checkExpression(option[0], option[1], token, statement);
            } else if (!(token instanceof Parser.Executable)
                    && (QUOTES_IN_BRACKETS.matcher(word).matches()
                            || QUOTES_IN_QUOTES.matcher(word).matches())) {
                throw new IllegalArgumentException("the shell would drop the quotes in " + word
                        + "; put JSON in single quotes, as in tags:='[\"a\"]'");
            }
            Matcher scalar = QUOTED_SCALAR.matcher(word);
            if (scalar.matches()) {
                notes.accept("the shell drops the quotes in " + word + ", so it is not text; for text write "
                        + scalar.group(1) + "=" + scalar.group(2));
            }
            previous = word;
        }
    }

    private void checkExpression(String option, String expression, Token token, Parser.Statement statement) {
        if (expression.matches("(?s)['\"$(].*")) {
            return;
        }
        String advice = "; put the expression in single quotes, as in " + option + " 'a > 1'";
        if (QUOTES_AFTER_OPERATOR.matcher(expression).matches()) {
            throw new IllegalArgumentException("the shell would drop the quotes in " + expression + advice);
        }
        List<Token> redirections = statement.redirections();
        for (int i = 0; i + 1 < redirections.size(); i++) {
            Token sign = redirections.get(i);
            String file = redirections.get(i + 1).toString();
            if (sign.toString().matches("[<>]|<>") && directlyFollows(token, sign, statement)) {
                String typed = option + " " + expression + " " + sign + " " + file;
                if (OPERAND.matcher(file).matches() || !sign.toString().equals(">")) {
                    throw new IllegalArgumentException(
                            "in " + typed + ", the shell would take " + file + " for a file" + advice);
                }
                if (!FILE_NAME.matcher(file).matches()) {
                    notes.accept("in " + typed + ", the output goes to a file named " + file + "; if it is a comparison"
                            + advice.replaceFirst(";", ","));
                }
            }
        }
    }

    private static boolean directlyFollows(Token word, Token sign, Parser.Statement statement) {
        return isBefore(word, sign)
                && statement.tokens().stream().noneMatch(other -> isBefore(word, other) && isBefore(other, sign));
    }

    private static boolean isBefore(Token first, Token second) {
        return first.start() < second.start();
    }
}

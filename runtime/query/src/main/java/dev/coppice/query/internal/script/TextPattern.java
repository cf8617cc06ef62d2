package dev.coppice.query.internal.script;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A regular expression, matched by RE2 in linear time. The JDK's matcher can backtrack for ever, and cannot be stopped. */
final class TextPattern {
    private static final int MAX_LENGTH = 1000;

    /** RE2 writes counted repeats out when it compiles a pattern, so they multiply its size. */
    private static final long MAX_EXPANDED_SIZE = 200_000;

    /** Counts each character that is read as work, so that the time limit can stop the match of a long text. */
    private record MeteredText(String text, Run run, int cost) implements CharSequence {
        @Override
        public int length() {
            return text.length();
        }

        @Override
        public char charAt(int index) {
            run.step(cost);
            return text.charAt(index);
        }

        @Override
        public CharSequence subSequence(int from, int to) {
            return new MeteredText(text.substring(from, to), run, cost);
        }

        @Override
        public String toString() {
            return text;
        }
    }

    private final String source;
    private final Pattern pattern;

    /** Reported by a match and not by the constructor, so that a stored definition with such a pattern still loads. */
    private final @Nullable String refusal;

    TextPattern(String source) {
        if (source.length() > MAX_LENGTH) {
            throw new ScriptError("the pattern is too large: it has more than " + MAX_LENGTH + " characters");
        }
        PatternTranslation translation = new PatternTranslation(source);
        if (translation.expandedSize() > MAX_EXPANDED_SIZE) {
            throw new ScriptError("the pattern is too large: with its repeats written out, it has more than "
                    + MAX_EXPANDED_SIZE + " parts");
        }
        this.source = source;
        this.refusal = translation.refusal();
        try {
            this.pattern = Pattern.compile(translation.forRe2());
        } catch (PatternSyntaxException malformed) {
            throw new ScriptError("malformed pattern '" + source + "': " + malformed.getDescription());
        } catch (StackOverflowError tooDeep) {
            throw nestedTooDeeply();
        }
    }

    /**
     * Wraps an operand so that text comes out as a compiled pattern. The last one is kept, since a filter gives the same
     * text for every row.
     */
    static Code compiling(Code operand) {
        AtomicReference<@Nullable TextPattern> last = new AtomicReference<>();
        return frame -> {
            Object value = operand.run(frame);
            if (!(value instanceof String text)) {
                return value;
            }
            TextPattern pattern = last.get();
            if (pattern == null || !pattern.source.equals(text)) {
                frame.run().checkTime();
                pattern = new TextPattern(text);
                last.set(pattern);
            }
            return pattern;
        };
    }

    /** Says whether the pattern matches the whole text. */
    boolean matches(Run run, String text) {
        if (refusal != null) {
            throw new ScriptError("the pattern '" + source + "' is not supported: " + refusal);
        }
        int cost = 1 + pattern.programSize() / 16;
        run.step(cost);
        try {
            return pattern.matcher(new MeteredText(text, run, cost)).matches();
        } catch (StackOverflowError tooDeep) {
            throw nestedTooDeeply();
        }
    }

    /** RE2/J follows a run of optional parts by recursion. */
    private static ScriptError nestedTooDeeply() {
        return new ScriptError("the pattern is too large: it has too many optional parts in a row");
    }
}

package dev.coppice.query.internal.script;

import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;

/** A regular expression that takes linear time. The JDK's can backtrack for ever, in places where nothing can stop it. */
final class TextPattern {
    private static final int MAX_LENGTH = 1000;

    /** Counted repeats are written out when a pattern is compiled, so they multiply its size. */
    private static final long MAX_EXPANDED_LENGTH = 200_000;

    private static final java.util.regex.Pattern REPEAT =
            java.util.regex.Pattern.compile("(\\)?)\\{(?:[0-9]*,)?([0-9]{1,9}),?}");

    /** Lets the time limit stop the match of a long text. */
    private record Metered(String text, Run run, int cost) implements CharSequence {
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
            return new Metered(text.substring(from, to), run, cost);
        }

        @Override
        public String toString() {
            return text;
        }
    }

    private final Pattern pattern;

    TextPattern(String text) {
        if (text.length() > MAX_LENGTH || expandedLength(text) > MAX_EXPANDED_LENGTH) {
            throw new ScriptError("the pattern is too large");
        }
        try {
            pattern = Pattern.compile(text);
        } catch (PatternSyntaxException malformed) {
            throw new ScriptError("malformed pattern '" + text + "': " + malformed.getDescription());
        }
    }

    boolean matches(Run run, String text) {
        int cost = 1 + pattern.programSize() / 16;
        run.step(cost);
        return pattern.matcher(new Metered(text, run, cost)).matches();
    }

    /** An upper bound: it takes every repeated group to enclose all else. */
    private static double expandedLength(String text) {
        double length = text.length();
        double groups = 1;
        for (java.util.regex.Matcher repeat = REPEAT.matcher(text); repeat.find(); ) {
            int times = Math.max(1, Integer.parseInt(repeat.group(2)));
            boolean nested = !repeat.group(1).isEmpty()
                    || (repeat.start() > 0 && "}?*+".indexOf(text.charAt(repeat.start() - 1)) >= 0);
            groups *= nested ? times : 1;
            length += nested ? 0 : times;
        }
        return length * groups;
    }
}

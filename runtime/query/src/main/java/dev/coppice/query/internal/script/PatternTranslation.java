package dev.coppice.query.internal.script;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/**
 * Prepares a pattern for RE2. JEXL's patterns are Java's, and RE2 accepts some of Java's constructs but reads them as
 * something else. Those are rewritten or refused here. Anything malformed is passed on for RE2 to report.
 */
final class PatternTranslation {
    /** Asking Java about every code point takes some tens of milliseconds. */
    private static final int MAX_FULL_SCANS = 4;

    private static final int LAST_ASCII = 0x7F;

    private static final Pattern REPEAT = Pattern.compile("\\{([0-9]{1,9})(?:,([0-9]{1,9})?)?}");
    private static final Pattern FLAGS = Pattern.compile("\\(\\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])");
    private static final Pattern QUOTED = Pattern.compile("\\\\Q(.*?)(?:\\\\E|\\z)", Pattern.DOTALL);
    private static final Pattern ESCAPE =
            Pattern.compile("\\\\(?:[pPx]\\{[^}]*}|[pP].|x..|0[0-7]{0,3}|.)", Pattern.DOTALL);
    private static final Pattern POSIX_CLASS = Pattern.compile("\\[:\\^?[a-z]+:]");

    /** What lets a class tell apart characters beyond ASCII. */
    private static final Pattern BEYOND_ASCII = Pattern.compile("[^\\x00-\\x7F]|\\\\[pPxuNhHvV0]");

    /** The state of the enclosing group, which its closing bracket restores. */
    private record Outer(double size, boolean ignoreCase) {}

    private final String source;
    private final StringBuilder translated = new StringBuilder();
    private final Deque<Outer> groups = new ArrayDeque<>();
    private int position;
    private boolean ignoreCase;
    private int fullScans;
    private @Nullable String refusal;

    // The expanded sizes of the current group so far, and of its last part, to which a repeat would apply.
    private double size;
    private double lastPart;

    PatternTranslation(String source) {
        this.source = source;
        while (position < source.length()) {
            translateNext();
        }
    }

    String forRe2() {
        return translated.toString();
    }

    /** The number of characters and classes, with counted repeats written out. */
    double expandedSize() {
        return size + groups.stream().mapToDouble(Outer::size).sum();
    }

    /** Why the pattern must not be used, or null. */
    @Nullable
    String refusal() {
        return refusal;
    }

    private void translateNext() {
        switch (source.charAt(position)) {
            case '\\' -> escape();
            case '[' -> characterClass();
            case '(' -> openGroup();
            case ')' -> closeGroup();
            case '{' -> repeat();
            case '*', '+', '?' -> {
                size++;
                lastPart++;
                copyUpTo(position + 1);
            }
            default -> part(position + 1, 1);
        }
    }

    private void escape() {
        Matcher quoted = at(QUOTED, position);
        if (quoted != null) {
            // After an empty quotation, a repeat applies to what came before it.
            double before = lastPart;
            part(quoted.end(), quoted.group(1).length());
            lastPart = quoted.group(1).isEmpty() ? before : 1;
            return;
        }
        int end = endOfEscape(position);
        String escape = source.substring(position, end);
        if (escape.matches("\\\\[1-9]")) {
            refusal = "back references need backtracking; write a character's code as \\x41";
        } else if (escape.matches("\\\\0[0-3][0-7]{2}")) {
            // RE2 would take only two digits after the zero.
            replaceUpTo(end, codePoint(Integer.parseInt(escape.substring(2), 8)));
            return;
        } else if (escape.equals("\\v")) {
            replaceUpTo(end, "[\\n-\\r\\x{85}\\x{2028}\\x{2029}]");
            return;
        }
        part(end, 1);
    }

    /** Java reads {@code &&} in a class as intersection and {@code [} as a nested class. RE2 takes both as characters. */
    private void characterClass() {
        int depth = 0;
        int re2End = -1;
        boolean javaOnly = false;
        int end = position;
        do {
            Matcher posix = depth == 0 ? null : at(POSIX_CLASS, end);
            if (posix != null) {
                if (javaOnly) {
                    refusal = "a class cannot mix [:names:] with && or a nested class";
                }
                end = posix.end();
            } else if (source.charAt(end) == '[') {
                javaOnly |= depth++ > 0;
                end += source.startsWith("[^", end) ? 2 : 1;
                if (source.startsWith("]", end)) {
                    // A bracket that comes first is a member, but RE2 knows only the outermost class.
                    re2End = depth > 1 && re2End < 0 ? end + 1 : re2End;
                    end++;
                }
            } else if (source.charAt(end) == '\\') {
                javaOnly |= source.startsWith("\\v", end) || source.startsWith("\\0", end);
                end = endOfEscape(end);
            } else {
                javaOnly |= source.startsWith("&&", end);
                if (source.charAt(end++) == ']') {
                    depth--;
                    re2End = re2End < 0 ? end : re2End;
                }
            }
        } while (depth > 0 && end < source.length());
        String ranges = javaOnly && depth == 0 ? rangesOf(source.substring(position, end)) : null;
        if (ranges == null) {
            part(re2End < 0 ? source.length() : re2End, 1);
        } else {
            replaceUpTo(end, ranges);
        }
    }

    /** Asks Java which characters are in a class. Null if Java rejects it, so that only RE2's reading is left. */
    private @Nullable String rangesOf(String javaClass) {
        Matcher member;
        try {
            member = Pattern.compile(javaClass, ignoreCase ? Pattern.CASE_INSENSITIVE : 0)
                    .matcher("");
        } catch (PatternSyntaxException notJava) {
            return null;
        }
        boolean full = BEYOND_ASCII.matcher(javaClass).find();
        if (full && ++fullScans > MAX_FULL_SCANS) {
            refusal = "more than " + MAX_FULL_SCANS + " of its classes combine sets of characters beyond ASCII";
            return null;
        }
        // Without a full scan, the first code point after ASCII stands for all the rest.
        int last = full ? Character.MAX_CODE_POINT : LAST_ASCII + 1;
        StringBuilder ranges = new StringBuilder();
        boolean inside = false;
        for (int point = 0; point <= last; point++) {
            if (member.reset(Character.toString(point)).matches() != inside) {
                inside = !inside;
                ranges.append(inside ? codePoint(point) + "-" : codePoint(point - 1));
            }
        }
        if (inside) {
            ranges.append(codePoint(Character.MAX_CODE_POINT));
        }
        return "(?-i:[" + (ranges.isEmpty() ? "^\\x00-" + codePoint(Character.MAX_CODE_POINT) : ranges) + "])";
    }

    private void openGroup() {
        Matcher flags = at(FLAGS, position);
        if (flags == null || flags.group(3).equals(":")) {
            groups.push(new Outer(size, ignoreCase));
            size = 0;
            lastPart = 0;
        }
        if (flags != null) {
            boolean switchedOff = flags.group(2) != null && flags.group(2).contains("i");
            ignoreCase = (ignoreCase || flags.group(1).contains("i")) && !switchedOff;
            if (flags.group(3).equals(")") && at(REPEAT, flags.end()) != null) {
                refusal = "a repeat must follow what it repeats, and not a flag";
            }
            if (flags.group(1).contains("U")) {
                refusal = "the flag U has no effect on \\w, \\d and \\s; use classes such as \\pL and \\pN";
            }
        }
        copyUpTo(flags == null ? position + 1 : flags.end());
    }

    private void closeGroup() {
        Outer outer = groups.poll();
        if (outer != null) {
            lastPart = size + 1;
            size = outer.size() + lastPart;
            ignoreCase = outer.ignoreCase();
        }
        copyUpTo(position + 1);
    }

    private void repeat() {
        Matcher repeat = at(REPEAT, position);
        if (repeat == null) {
            part(position + 1, 1);
            return;
        }
        int times = Math.max(1, Integer.parseInt(repeat.group(repeat.group(2) == null ? 1 : 2)));
        size += lastPart * (times - 1);
        lastPart *= times;
        copyUpTo(repeat.end());
    }

    private void part(int end, int partSize) {
        size += partSize;
        lastPart = partSize;
        copyUpTo(end);
    }

    private void replaceUpTo(int end, String replacement) {
        translated.append(replacement);
        position = end;
        part(end, 1);
    }

    private void copyUpTo(int end) {
        translated.append(source, position, end);
        position = end;
    }

    private int endOfEscape(int start) {
        Matcher escape = at(ESCAPE, start);
        return escape == null ? source.length() : escape.end();
    }

    private @Nullable Matcher at(Pattern token, int start) {
        Matcher matcher = token.matcher(source).region(start, source.length());
        return matcher.lookingAt() ? matcher : null;
    }

    private static String codePoint(int point) {
        return "\\x{" + Integer.toHexString(point) + "}";
    }
}

package dev.coppice.support;

/** Makes stored text safe for a terminal. Characters that could control one are escaped as in JSON. */
public final class Printable {
    private Printable() {}

    /** Escapes line ends and tabs too. */
    public static String line(String text) {
        return escape(text, false);
    }

    /** Keeps line ends and tabs. */
    public static String text(String text) {
        return escape(text, true);
    }

    private static String escape(String text, boolean keepLayout) {
        StringBuilder safe = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i += Character.charCount(text.codePointAt(i))) {
            int point = text.codePointAt(i);
            boolean layout = point == '\n' || point == '\t' || text.startsWith("\r\n", i);
            if (!needsEscape(point) || (layout && keepLayout)) {
                safe.appendCodePoint(point);
            } else {
                safe.append(
                        switch (point) {
                            case '\n' -> "\\n";
                            case '\r' -> "\\r";
                            case '\t' -> "\\t";
                            default -> String.format("\\u%04x", point);
                        });
            }
        }
        return safe.toString();
    }

    /** Controls, overrides of the writing direction, and lone surrogates, which no encoding can carry. */
    private static boolean needsEscape(int point) {
        return Character.isISOControl(point)
                || (point >= 0x2028 && point <= 0x202E)
                || (point >= 0x2066 && point <= 0x2069)
                || (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE);
    }
}

package dev.coppice.transfer.internal.cells;

import java.time.format.DateTimeFormatterBuilder;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What {@code --type} says of one column.
 *
 * @param datePattern a pattern of {@link java.time.format.DateTimeFormatter}, or the empty string
 */
public record DeclaredType(String column, Kind kind, String datePattern) {
    private static final String KINDS = "text|number|boolean|date";
    private static final Pattern ONE = Pattern.compile("(.*?)=(" + KINDS + ")(?:(?<=date):(.+))?");

    /** A date pattern may have commas too, so a comma separates only between two whole declarations. */
    private static final Pattern SEPARATOR =
            Pattern.compile("\n|(?<==(?:text|number|boolean|date|date:[^=]{1,80})),(?=[^,=]+=(?:" + KINDS + "))");

    /** The types that a column can be given. */
    public enum Kind {
        TEXT,
        NUMBER,
        BOOLEAN,
        DATE
    }

    /**
     * Reads declarations that are separated by commas or line ends.
     *
     * @throws IllegalArgumentException if one is malformed
     */
    public static List<DeclaredType> parseAll(String text) {
        return Arrays.stream(SEPARATOR.split(text, -1)).map(DeclaredType::parse).toList();
    }

    /** Spells the option as it is typed in the shell. */
    static String option(String column, String type) {
        String value = column + "=" + type;
        return "--type " + (value.matches("[\\p{L}0-9_.=:/-]+") ? value : "'" + value + "'");
    }

    private static DeclaredType parse(String text) {
        Matcher parts = ONE.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException("--type cannot be '" + text + "': use COLUMN=" + KINDS
                    + ", or COLUMN=date:PATTERN as in day=date:d/M/yyyy");
        }
        String pattern = Objects.requireNonNullElse(parts.group(3), "");
        if (!pattern.isEmpty()) {
            checkPattern(pattern);
        }
        return new DeclaredType(parts.group(1), Kind.valueOf(parts.group(2).toUpperCase(Locale.ROOT)), pattern);
    }

    private static void checkPattern(String pattern) {
        String problem = "--type cannot have the date pattern '" + pattern
                + "': write d for the day, M for the month and yyyy for the year";
        if (!pattern.matches("(?=.*[ML])(?=.*d)(?=.*[yu]).*")) {
            throw new IllegalArgumentException(problem);
        }
        try {
            new DateTimeFormatterBuilder().appendPattern(pattern);
        } catch (IllegalArgumentException malformed) {
            throw new IllegalArgumentException(problem, malformed);
        }
    }
}

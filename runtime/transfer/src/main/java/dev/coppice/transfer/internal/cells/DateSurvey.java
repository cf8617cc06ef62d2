package dev.coppice.transfer.internal.cells;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the one pattern that reads all the cells of a column as dates, and then converts them to instants. */
final class DateSurvey {
    private static final Pattern DATE_LIKE =
            Pattern.compile("([0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}"
                    + "|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}|[0-9]{1,2}[- ][A-Za-z]{3,9}[- ][0-9]{2,4}"
                    + "|[A-Za-z]{3,9} [0-9]{1,2}, [0-9]{4})([T ][0-9]{1,2}:[0-9]{2}.{0,25})?");

    private static final List<String> COMMON_PATTERNS = List.of(
            "yyyy-M-d",
            "yyyy/M/d",
            "yyyy.M.d",
            "yyyyMMdd",
            "d/M/yyyy",
            "M/d/yyyy",
            "d.M.yyyy",
            "M.d.yyyy",
            "d-M-yyyy",
            "M-d-yyyy",
            "d MMM yyyy",
            "d MMMM yyyy",
            "d-MMM-yyyy",
            "MMM d, yyyy",
            "MMMM d, yyyy");

    private record Candidate(String pattern, DateTimeFormatter formatter) {
        /** Returns null if the text does not fit. With no time it is midnight, and with no zone it is in UTC. */
        @Nullable
        Instant read(String text) {
            try {
                TemporalAccessor parts = formatter.parse(text);
                LocalTime time = parts.query(TemporalQueries.localTime());
                ZoneId zone = parts.query(TemporalQueries.zone());
                if (time == null && parts.isSupported(ChronoField.MINUTE_OF_HOUR)) {
                    // The pattern has a twelve-hour clock, and nothing that tells morning from evening.
                    return null;
                }
                return ZonedDateTime.of(
                                LocalDate.from(parts),
                                time == null ? LocalTime.MIDNIGHT : time,
                                zone == null ? ZoneOffset.UTC : zone)
                        .toInstant();
            } catch (DateTimeException misfit) {
                return null;
            }
        }
    }

    private final String column;
    private final List<Candidate> candidates = new ArrayList<>();

    /** The first cell to which the remaining candidates give different dates. */
    private @Nullable Cell ambiguous;

    /**
     * Starts a survey.
     *
     * @param pattern the user's pattern, or the empty string to try the common ones
     * @throws IllegalArgumentException if the pattern is malformed
     */
    DateSurvey(String column, String pattern) {
        this.column = column;
        for (String each : pattern.isEmpty() ? COMMON_PATTERNS : List.of(pattern)) {
            candidates.add(new Candidate(each, formatterOf(each)));
        }
    }

    static boolean resemblesDate(String text) {
        return DATE_LIKE.matcher(text).matches();
    }

    /** Throws {@link CellException} if no pattern fits both this cell and the earlier ones. */
    void observe(Cell cell) {
        String expected = candidates.size() == 1 ? "a date of the form " + candidates.get(0).pattern : "a date";
        candidates.removeIf(candidate -> candidate.read(cell.text()) == null);
        if (candidates.isEmpty()) {
            throw new CellException(cell + " in column '" + column + "' is not " + expected
                    + "; mend it, or give its pattern, as in " + DeclaredType.option(column, "date:d/M/yy"));
        }
        if (ambiguous == null
                && candidates.size() > 1
                && !convert(cell.text()).equals(candidates.get(1).read(cell.text()))) {
            ambiguous = cell;
        }
    }

    /** Throws {@link CellException} if no cell has shown whether the day or the month comes first. */
    void requireOneReading() {
        Cell cell = ambiguous;
        if (cell != null && candidates.size() > 1) {
            throw new CellException(cell + " in column '" + column + "' is "
                    + candidates.stream()
                            .map(each -> String.valueOf(each.read(cell.text())).replaceFirst("T.*", "") + " with "
                                    + DeclaredType.option(column, "date:" + each.pattern))
                            .collect(Collectors.joining(", or ")));
        }
    }

    Instant convert(String text) {
        Instant instant = candidates.get(0).read(text);
        if (instant == null) {
            throw new CellException("it changed while it was being read");
        }
        return instant;
    }

    /** A pattern that has no hour takes an optional time and offset after the date. */
    private static DateTimeFormatter formatterOf(String pattern) {
        DateTimeFormatterBuilder builder =
                new DateTimeFormatterBuilder().parseCaseInsensitive().appendPattern(pattern);
        if (!pattern.matches(".*[HhKk].*")) {
            builder.appendPattern("[['T'][ ]H:mm[:ss")
                    .appendFraction(ChronoField.NANO_OF_SECOND, 0, 9, true)
                    .appendPattern("][XXX][XX][X]]");
        }
        // Strict resolving refuses 30 February, and needs an era to go with yyyy.
        return builder.parseDefaulting(ChronoField.ERA, 1)
                .toFormatter(Locale.ENGLISH)
                .withResolverStyle(ResolverStyle.STRICT);
    }
}

package dev.coppice.query.internal.script;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Dates and times. A length of time is a number of seconds, and a date or time with no offset is in UTC. */
final class Instants {
    private static final int NANO_DIGITS = 9;

    /** More than lies between the first and the last instant. */
    private static final BigDecimal MAX_SECONDS = new BigDecimal("1e17");

    private static final BigDecimal HALF_A_NANOSECOND = new BigDecimal("5e-10");

    private Instants() {}

    /** An instant as it is, or the one that ISO 8601 text names. */
    static Instant of(@Nullable Object value) {
        return tryOf(value)
                .orElseThrow(() -> new ScriptError(Values.quote(Values.toText(value))
                        + " is not a date or time such as 2024-03-01 or 2024-03-01T12:00:00Z"));
    }

    /** Empty for text that names no instant. */
    static Optional<Instant> tryOf(@Nullable Object value) {
        if (value instanceof Instant already) {
            return Optional.of(already);
        }
        try {
            return Optional.of(parse(Values.as(String.class, value).strip().replace(' ', 'T')));
        } catch (DateTimeParseException malformed) {
            return Optional.empty();
        }
    }

    /** Adds or subtracts seconds, or gives the seconds between two instants. One operand must be an instant. */
    static Object apply(char operator, Object a, Object b) {
        if (operator == '-' && a instanceof Instant end && b instanceof Instant start) {
            Duration between = Duration.between(start, end);
            return between.getNano() == 0
                    ? (Object) between.getSeconds()
                    : BigDecimal.valueOf(between.getSeconds())
                            .add(BigDecimal.valueOf(between.getNano(), NANO_DIGITS))
                            .stripTrailingZeros();
        }
        if ((operator == '+' || operator == '-') && a instanceof Instant start && b instanceof Number seconds) {
            return operator == '+' ? start.plus(durationOf(seconds)) : start.minus(durationOf(seconds));
        }
        if (operator == '+' && a instanceof Number seconds && b instanceof Instant start) {
            return start.plus(durationOf(seconds));
        }
        throw new ScriptError(operator + " does not apply to " + Values.typeOf(a) + " and " + Values.typeOf(b));
    }

    /** Keeps the day of the month if it can, and otherwise gives the month's last day. */
    static Instant plusMonths(Instant start, long months) {
        return start.atOffset(ZoneOffset.UTC).plusMonths(months).toInstant();
    }

    private static Instant parse(String text) {
        int time = Math.max(text.indexOf('T'), text.indexOf('t'));
        if (time < 0) {
            return LocalDate.parse(text).atStartOfDay().toInstant(ZoneOffset.UTC);
        }
        if (text.chars().skip(time).noneMatch(c -> "Zz+-".indexOf(c) >= 0)) {
            return LocalDateTime.parse(text).toInstant(ZoneOffset.UTC);
        }
        try {
            return Instant.parse(text);
        } catch (DateTimeParseException perhapsWithoutSeconds) {
            return OffsetDateTime.parse(text).toInstant();
        }
    }

    private static Duration durationOf(Number number) {
        if (!Numbers.isFinite(number) || Numbers.decimalOf(number).abs().compareTo(MAX_SECONDS) > 0) {
            throw new ScriptError("that many seconds lead outside the range of an instant");
        }
        BigDecimal seconds = Numbers.decimalOf(number);
        // Rounding a tiny decimal would first write out all its zeros.
        if (seconds.abs().compareTo(HALF_A_NANOSECOND) <= 0) {
            return Duration.ZERO;
        }
        BigDecimal[] parts =
                seconds.setScale(NANO_DIGITS, RoundingMode.HALF_EVEN).divideAndRemainder(BigDecimal.ONE);
        return Duration.ofSeconds(
                parts[0].longValue(), parts[1].movePointRight(NANO_DIGITS).longValue());
    }
}

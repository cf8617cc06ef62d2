package dev.coppice.records.internal;

import static java.util.function.Function.identity;

import dev.coppice.store.Fqn;
import java.lang.invoke.MethodType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The codecs of the types that are stored as a single value. Their stored forms are part of the stored format. A whole number
 * is read from any stored number that it equals exactly.
 */
public final class Scalars {
    /** Unlike {@link YearMonth#toString}, it writes the sign that parsing needs after the year 9999. */
    private static final DateTimeFormatter YEAR_MONTH = DateTimeFormatter.ofPattern("uuuu-MM", Locale.ROOT);

    private static final int NANO_DIGITS = 9;

    /** A decimal such as 1e999999999 takes a few bytes in the store, and gigabytes as a {@code BigInteger}. */
    private static final int LARGEST_EXPONENT = 10_000;

    /** The declared class is the type itself, or its primitive. */
    private record Scalar<T, S>(
            Class<?> declared, Class<T> type, Class<S> storedAs, Function<T, ?> writer, Function<S, T> reader)
            implements Codec {
        Scalar(Class<T> type, Class<S> storedAs, Function<T, ?> writer, Function<S, T> reader) {
            this(type, type, storedAs, writer, reader);
        }

        Codec declaredAs(Class<?> other) {
            return new Scalar<>(other, type, storedAs, writer, reader);
        }

        @Override
        public Object write(Object value, int depth) {
            return type == storedAs ? value : writer.apply(type.cast(value));
        }

        @Override
        public Object read(Object stored, int depth) {
            if (stored.getClass() == type) {
                return stored;
            }
            if (!storedAs.isInstance(stored)) {
                throw Mismatch.ofType(stored, declared.getSimpleName());
            }
            try {
                return reader.apply(storedAs.cast(stored));
            } catch (IllegalArgumentException | ArithmeticException | DateTimeException unfit) {
                throw Mismatch.ofValue(stored, declared.getSimpleName());
            }
        }
    }

    private static final Map<Class<?>, Scalar<?, ?>> BY_TYPE = Stream.<Scalar<?, ?>>of(
                    plain(String.class),
                    plain(Boolean.class),
                    plain(Instant.class),
                    plain(byte[].class),
                    number(Long.class, identity(), Scalars::exactLong),
                    number(Integer.class, Integer::longValue, stored -> Math.toIntExact(exactLong(stored))),
                    number(
                            Short.class,
                            Short::longValue,
                            stored -> decimal(stored).shortValueExact()),
                    number(
                            Byte.class,
                            Byte::longValue,
                            stored -> decimal(stored).byteValueExact()),
                    number(Double.class, identity(), stored -> inRange(stored.doubleValue(), stored)),
                    number(Float.class, Float::doubleValue, stored -> inRange(stored.floatValue(), stored)),
                    number(BigDecimal.class, identity(), Scalars::decimal),
                    number(BigInteger.class, BigDecimal::new, Scalars::integer),
                    number(Duration.class, Scalars::secondsOf, Scalars::duration),
                    number(
                            Year.class,
                            year -> (long) year.getValue(),
                            stored -> Year.of(Math.toIntExact(exactLong(stored)))),
                    text(Character.class, Scalars::character),
                    text(UUID.class, UUID::fromString),
                    text(URI.class, URI::create),
                    text(Fqn.class, Fqn::parse),
                    text(LocalDate.class, LocalDate::parse),
                    text(LocalTime.class, LocalTime::parse),
                    text(LocalDateTime.class, LocalDateTime::parse),
                    text(OffsetTime.class, OffsetTime::parse),
                    text(OffsetDateTime.class, OffsetDateTime::parse),
                    text(ZonedDateTime.class, ZonedDateTime::parse),
                    text(MonthDay.class, MonthDay::parse),
                    text(Period.class, Period::parse),
                    text(ZoneId.class, ZoneId::of),
                    text(ZoneOffset.class, ZoneOffset::of),
                    new Scalar<>(YearMonth.class, String.class, YEAR_MONTH::format, YearMonth::parse))
            .collect(Collectors.toUnmodifiableMap(Scalar::type, identity()));

    private Scalars() {}

    public static Optional<Object> storedFormOf(Object value) {
        if (value instanceof Enum<?> constant) {
            return Optional.of(constant.name());
        }
        Class<?> type = value instanceof ZoneId ? ZoneId.class : value.getClass();
        return codecOf(type).map(codec -> codec.write(value, 0));
    }

    static Optional<Codec> codecOf(Class<?> type) {
        return type.isEnum()
                ? Optional.of(byName(type))
                : Optional.ofNullable(BY_TYPE.get(boxed(type))).map(scalar -> scalar.declaredAs(type));
    }

    static Class<?> boxed(Class<?> type) {
        return type.isPrimitive() ? MethodType.methodType(type).wrap().returnType() : type;
    }

    private static <T> Codec byName(Class<T> type) {
        Function<T, String> nameOf = constant -> ((Enum<?>) constant).name();
        Map<String, T> constants = Arrays.stream(type.getEnumConstants()).collect(Collectors.toMap(nameOf, identity()));
        return new Scalar<>(type, String.class, nameOf, name -> {
            T constant = constants.get(name);
            if (constant == null) {
                throw new IllegalArgumentException();
            }
            return constant;
        });
    }

    private static <T> Scalar<T, T> plain(Class<T> type) {
        return new Scalar<>(type, type, identity(), identity());
    }

    private static <T> Scalar<T, Number> number(Class<T> type, Function<T, ?> writer, Function<Number, T> reader) {
        return new Scalar<>(type, Number.class, writer, reader);
    }

    private static <T> Scalar<T, String> text(Class<T> type, Function<String, T> parser) {
        return new Scalar<>(type, String.class, Object::toString, parser);
    }

    private static Long exactLong(Number stored) {
        if (stored instanceof Long whole) {
            return whole;
        }
        // A large double is written with fewer digits than its exact value has.
        return (stored instanceof Double real ? new BigDecimal(real) : decimal(stored)).longValueExact();
    }

    /** A double becomes the decimal that it is written as. */
    private static BigDecimal decimal(Number stored) {
        return stored instanceof BigDecimal exact ? exact : new BigDecimal(stored.toString());
    }

    private static <T extends Number> T inRange(T nearest, Number stored) {
        if (Double.isInfinite(nearest.doubleValue()) && !(stored instanceof Double real && real.isInfinite())) {
            throw new ArithmeticException();
        }
        return nearest;
    }

    private static BigInteger integer(Number stored) {
        BigDecimal number = decimal(stored);
        if (Math.abs((long) number.scale()) > LARGEST_EXPONENT) {
            throw new ArithmeticException();
        }
        return number.toBigIntegerExact();
    }

    private static Object secondsOf(Duration duration) {
        if (duration.getNano() == 0) {
            return duration.toSeconds();
        }
        return BigDecimal.valueOf(duration.getSeconds())
                .add(BigDecimal.valueOf(duration.getNano(), NANO_DIGITS))
                .stripTrailingZeros();
    }

    private static Duration duration(Number seconds) {
        BigInteger[] parts = integer(decimal(seconds).scaleByPowerOfTen(NANO_DIGITS))
                .divideAndRemainder(BigInteger.TEN.pow(NANO_DIGITS));
        return Duration.ofSeconds(parts[0].longValueExact(), parts[1].longValue());
    }

    private static Character character(String text) {
        if (text.length() != 1) {
            throw new IllegalArgumentException();
        }
        return text.charAt(0);
    }
}

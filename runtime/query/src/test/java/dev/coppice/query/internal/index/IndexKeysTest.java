package dev.coppice.query.internal.index;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.query.internal.script.Numbers;
import dev.coppice.query.internal.script.Values;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IndexKeysTest {
    private static final int PAIRS = 30_000;

    @Test
    void keysOfLongsAndDecimalsSortAsBigDecimalDoes() {
        Random random = new Random(1);
        for (int i = 0; i < PAIRS; i++) {
            BigDecimal a = decimal(random, 40);
            BigDecimal b = neighbour(a, random);
            assertThat(orderOfKeys(asLongIfWhole(a), b)).as("%s and %s", a, b).isEqualTo(a.compareTo(b));
        }
    }

    @Test
    void keysSortAsValuesCompareWhateverFollowsThem() {
        Random random = new Random(2);
        for (int i = 0; i < PAIRS; i++) {
            Object a = value(random, 40);
            Object b = random.nextBoolean() ? near(a, random) : value(random, 40);
            int expected = Integer.signum(Values.compare(a, b));
            assertThat(orderOfKeys(a, b)).as("%s and %s", a, b).isEqualTo(expected);
            if (expected != 0) {
                String first = IndexKeys.keyOf(a) + IndexKeys.keyOf(value(random, 40));
                String second = IndexKeys.keyOf(b) + IndexKeys.keyOf(value(random, 40));
                assertThat(Integer.signum(Values.compare(first, second)))
                        .as("%s and %s", a, b)
                        .isEqualTo(expected);
            }
        }
    }

    @Test
    void aRangeHoldsEveryValueOnItsSideEvenWhereKeysAreCut() {
        Random random = new Random(3);
        for (int i = 0; i < PAIRS; i++) {
            Object bound = value(random, 130);
            Object value = near(bound, random);
            int order = Values.compare(value, bound);
            String entry = IndexKeys.keyOf(value) + "child";
            assertThat(holds(IndexKeys.Side.AT, bound, entry))
                    .as("%s at %s", value, bound)
                    .isEqualTo(order == 0);
            assertThat(order < 0 || holds(IndexKeys.Side.ABOVE, bound, entry))
                    .as("%s above %s", value, bound)
                    .isTrue();
            assertThat(order > 0 || holds(IndexKeys.Side.BELOW, bound, entry))
                    .as("%s below %s", value, bound)
                    .isTrue();
        }
    }

    @Test
    void aRangeLeavesOutNumbersThatShareADoubleWithItsBound() {
        long bound = (1L << 60) + 1;
        assertThat(holds(IndexKeys.Side.ABOVE, bound, IndexKeys.keyOf(bound - 1)))
                .isFalse();
        assertThat(holds(IndexKeys.Side.BELOW, bound, IndexKeys.keyOf(bound + 1)))
                .isFalse();
    }

    @Test
    void theKeysOfFormatTwoNeverChange() {
        Stream<Object> values = Stream.of(
                true, 0L, 300L, 19.99, new BigDecimal("-0.0120"), Double.NaN, Instant.ofEpochSecond(1, 2), "a\0\1");
        assertThat(values.map(IndexKeys::keyOf))
                .containsExactly(
                        "b1\0",
                        "d2\0",
                        "d38000000033\0",
                        "d38000000021999\0",
                        "d180000000187~\0",
                        "d5\0",
                        "i800000000000000100000002\0",
                        "ta\1\2\1\3\0");
        assertThat(IndexKeys.keyOf(null)).isEqualTo("z\0");
    }

    private static int orderOfKeys(Object a, Object b) {
        return Integer.signum(Values.compare(IndexKeys.keyOf(a), IndexKeys.keyOf(b)));
    }

    private static boolean holds(IndexKeys.Side side, Object bound, String entry) {
        IndexKeys.Range range = IndexKeys.rangeOf(side, bound);
        return Values.compare(range.from(), entry) <= 0 && Values.compare(entry, range.to()) < 0;
    }

    private static Object value(Random random, int longest) {
        return switch (random.nextInt(8)) {
            case 0 -> random.nextLong() >> random.nextInt(64);
            case 1 -> Double.longBitsToDouble(random.nextLong());
            case 2 ->
                pick(
                        random,
                        0.0,
                        -0.0,
                        Double.NaN,
                        Double.POSITIVE_INFINITY,
                        Double.NEGATIVE_INFINITY,
                        Double.MIN_VALUE,
                        0x1p63,
                        true,
                        false,
                        Instant.MIN,
                        new BigDecimal(BigInteger.TEN, Integer.MIN_VALUE + 9),
                        new BigDecimal(BigInteger.ONE.negate(), Integer.MAX_VALUE - 9));
            case 3 -> Instant.ofEpochSecond(random.nextInt(5) - 2, random.nextInt(3));
            case 4, 5 -> decimal(random, longest);
            default -> text(random, random.nextInt(longest));
        };
    }

    /** A value that is equal, or differs only far from its start. */
    private static Object near(Object value, Random random) {
        if (value instanceof String text) {
            return text.substring(0, Math.max(0, text.length() - random.nextInt(3))) + text(random, random.nextInt(3));
        }
        if (value instanceof Number number && Double.isFinite(number.doubleValue()) && number.doubleValue() != 0) {
            return random.nextInt(3) == 0
                    ? pick(random, number.doubleValue(), Math.nextUp(number.doubleValue()), number.longValue())
                    : neighbour(Numbers.decimalOf(number), random);
        }
        return value;
    }

    private static BigDecimal decimal(Random random, int longest) {
        BigInteger digits = new BigInteger(1 + random.nextInt(longest * 10 / 3), random);
        return new BigDecimal(
                random.nextBoolean() ? digits : digits.negate(), random.nextBoolean() ? 0 : random.nextInt(60) - 30);
    }

    private static BigDecimal neighbour(BigDecimal value, Random random) {
        return value.add(BigDecimal.valueOf(random.nextInt(3) - 1, value.scale() + random.nextInt(7) - 3));
    }

    private static Number asLongIfWhole(BigDecimal value) {
        return value.scale() == 0 && value.unscaledValue().bitLength() < 64 ? (Number) value.longValue() : value;
    }

    private static String text(Random random, int length) {
        return Stream.generate(() -> (String) pick(random, "\0", "\1", "\2", "\3", "\4", "a", "\uE000", "\uD83C\uDF33"))
                .limit(length)
                .collect(Collectors.joining());
    }

    private static Object pick(Random random, Object... choices) {
        return choices[random.nextInt(choices.length)];
    }
}

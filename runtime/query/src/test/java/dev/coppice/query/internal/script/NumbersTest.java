package dev.coppice.query.internal.script;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class NumbersTest {
    /** Numbers of all three types that lie within a few rounding errors of each other. */
    @Provide
    Arbitrary<List<Number>> neighbours() {
        Arbitrary<BigDecimal> round = Arbitraries.longs()
                .between(-999_999_999_999_999L, 999_999_999_999_999L)
                .flatMap(digits ->
                        Arbitraries.integers().between(-8, 20).map(scale -> BigDecimal.valueOf(digits, scale)));
        Arbitrary<BigDecimal> anyDouble = Arbitraries.longs()
                .map(bits -> Double.longBitsToDouble(bits * 0x9E3779B97F4A7C15L))
                .filter(value -> Math.abs(value) < Double.MAX_VALUE)
                .map(value -> new BigDecimal(value));
        return Arbitraries.oneOf(round, anyDouble, Arbitraries.longs().map(BigDecimal::valueOf))
                .map(NumbersTest::around);
    }

    private static List<Number> around(BigDecimal centre) {
        double near = centre.doubleValue();
        BigDecimal tiny = centre.ulp().movePointLeft(9);
        return List.of(
                centre,
                centre.add(tiny),
                centre.subtract(tiny),
                centre.setScale(centre.scale() + 2),
                new BigDecimal(near),
                BigDecimal.valueOf(near),
                near,
                Math.nextUp(near),
                Math.nextDown(near),
                centre.longValue(),
                centre.longValue() + 1,
                (long) near,
                (long) near - 1);
    }

    @Property(seed = "12", tries = 300)
    void longsAndDecimalsCompareAsBigDecimalsDo(@ForAll("neighbours") List<Number> numbers) {
        List<Number> exact =
                numbers.stream().filter(number -> !(number instanceof Double)).toList();
        for (Number a : exact) {
            for (Number b : exact) {
                assertOrder(a, b, new BigDecimal(a.toString()).compareTo(new BigDecimal(b.toString())));
            }
        }
    }

    @Property(seed = "12", tries = 300)
    void aLongAndADoubleCompareByTheirExactValues(@ForAll("neighbours") List<Number> numbers) {
        for (Number a : numbers) {
            for (Number b : numbers) {
                if (a instanceof Long whole && b instanceof Double real) {
                    assertOrder(a, b, BigDecimal.valueOf(whole).compareTo(new BigDecimal(real)));
                }
            }
        }
    }

    /** An order that is that of one BigDecimal for each number is total and transitive. */
    @Property(seed = "12", tries = 150)
    void allNumbersCompareAsTheirDecimalValuesDo(@ForAll("neighbours") List<Number> numbers) {
        List<BigDecimal> values = numbers.stream().map(Numbers::decimalOf).toList();
        for (int i = 0; i < numbers.size(); i++) {
            assertThat(values.get(i).doubleValue()).isEqualTo(Numbers.nearestDouble(numbers.get(i)));
            for (int j = 0; j < numbers.size(); j++) {
                assertOrder(numbers.get(i), numbers.get(j), values.get(i).compareTo(values.get(j)));
            }
        }
    }

    @Test
    void specialValuesAndHugeExponentsHaveTheirPlaces() {
        List<List<Number>> ascending = new ArrayList<>();
        ascending.add(List.of(Double.NEGATIVE_INFINITY));
        ascending.add(List.of(new BigDecimal("-1e2000000000")));
        ascending.add(List.of(Long.MIN_VALUE, -0x1p63));
        ascending.add(List.of(new BigDecimal("-1e-2000000000")));
        ascending.add(List.of(0L, 0.0, -0.0, new BigDecimal("0e2000000000"), new BigDecimal("0.00")));
        ascending.add(List.of(new BigDecimal("1e-2000000000"), new BigDecimal("10e-2000000001")));
        ascending.add(List.of(Double.MIN_VALUE, new BigDecimal("5e-324")));
        ascending.add(List.of(0.1, new BigDecimal("0.10")));
        ascending.add(List.of(new BigDecimal("0.100000000000000001")));
        ascending.add(List.of(0.1 + 0.2, new BigDecimal("0.30000000000000004")));
        ascending.add(List.of(Long.MAX_VALUE));
        ascending.add(List.of(0x1p63, new BigDecimal("9223372036854775808")));
        ascending.add(List.of(Double.valueOf("2e23"), new BigDecimal("2e23")));
        ascending.add(List.of(Double.MAX_VALUE));
        ascending.add(
                List.of(BigDecimal.valueOf(1000, Integer.MIN_VALUE + 1), BigDecimal.valueOf(100, Integer.MIN_VALUE)));
        ascending.add(List.of(Double.POSITIVE_INFINITY));
        ascending.add(List.of(Double.NaN));
        for (int i = 0; i < ascending.size(); i++) {
            for (int j = 0; j < ascending.size(); j++) {
                for (Number a : ascending.get(i)) {
                    for (Number b : ascending.get(j)) {
                        assertOrder(a, b, Integer.compare(i, j));
                    }
                }
            }
        }
    }

    /** Also checks the two parts of an index key: they are equal just for equal numbers, and never out of order. */
    private static void assertOrder(Number a, Number b, int expected) {
        int byDouble = Double.compare(Values.approximate(a), Values.approximate(b));
        boolean sameKey = byDouble == 0 && Values.beyondDouble(a).equals(Values.beyondDouble(b));
        assertThat(Integer.signum(Values.compare(a, b)))
                .as("%s against %s", a, b)
                .isEqualTo(expected);
        assertThat(sameKey).as("%s has the key of %s", a, b).isEqualTo(expected == 0);
        assertThat(byDouble * expected).as("the keys of %s and %s", a, b).isNotNegative();
    }
}

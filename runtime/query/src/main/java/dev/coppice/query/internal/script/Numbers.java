package dev.coppice.query.internal.script;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Optional;

/**
 * The order of longs, decimals and doubles.
 *
 * <p>Every finite number has one {@linkplain #decimalOf decimal value}, and numbers compare by that value, which makes the
 * order total and transitive. The infinities lie beyond all finite numbers, NaN comes last, and -0.0 is zero. Index keys
 * are derived from this order, so changing it changes the stored format.
 */
public final class Numbers {
    /** No two decimals of up to this many digits share a normal double. */
    private static final int SAFE_DIGITS = 15;

    /** This many digits identify any double. */
    private static final int MAX_DIGITS = 17;

    private static final double LONG_RANGE = 0x1p63;
    private static final long LARGEST_CONSECUTIVE_DOUBLE = 1L << 53;

    private Numbers() {}

    public static int compare(Number a, Number b) {
        if (a instanceof Long left && b instanceof Long right) {
            return left.compareTo(right);
        }
        if (a instanceof Double || b instanceof Double) {
            // Rounding never reverses an order, so the exact values are needed only to break a tie.
            int order = Double.compare(nearestDouble(a), nearestDouble(b));
            if (order != 0 || (a instanceof Double && b instanceof Double)) {
                return order;
            }
            if (!isFinite(a) || !isFinite(b)) {
                // An infinity, and a decimal that is too large for a double.
                return (isFinite(a) ? -1 : 1) * (a.doubleValue() > 0 ? 1 : -1);
            }
        }
        return decimalOf(a).compareTo(decimalOf(b));
    }

    /**
     * The value by which a finite number compares. A long, a decimal, and a whole double within the range of a long stand
     * for their exact values. Any other double stands for the decimal that it is written as: the double 19.99 equals the
     * decimal 19.99, and not its own binary expansion 19.98999999999999843...
     *
     * @throws NumberFormatException for NaN or an infinity
     */
    public static BigDecimal decimalOf(Number number) {
        if (number instanceof BigDecimal decimal) {
            return decimal;
        }
        if (number instanceof Long whole) {
            return BigDecimal.valueOf(whole);
        }
        double value = number.doubleValue();
        BigDecimal binary = new BigDecimal(value);
        if (value == Math.rint(value) && Math.abs(value) <= LONG_RANGE) {
            return binary;
        }
        // Double.toString would be simpler, but its digits differ between versions of Java.
        for (int digits = Math.abs(value) < Double.MIN_NORMAL ? 1 : SAFE_DIGITS; ; digits++) {
            BigDecimal rounded = binary.round(new MathContext(digits, RoundingMode.HALF_EVEN));
            if (digits == MAX_DIGITS || rounded.doubleValue() == value) {
                return rounded.stripTrailingZeros();
            }
        }
    }

    /** The nearest double, with no negative zero. A greater number never has a smaller one. */
    static double nearestDouble(Number number) {
        return number.doubleValue() + 0.0;
    }

    /** Empty if a number equals its nearest double, and otherwise a text that only equal numbers share. */
    static Optional<String> beyondDouble(Number number) {
        boolean surelyEqual = number instanceof Double
                || (number instanceof Long whole
                        && -LARGEST_CONSECUTIVE_DOUBLE <= whole
                        && whole <= LARGEST_CONSECUTIVE_DOUBLE);
        if (surelyEqual || compare(number, nearestDouble(number)) == 0) {
            return Optional.empty();
        }
        // BigDecimal.stripTrailingZeros takes quadratic time, and fails where the exponent would overflow.
        BigDecimal decimal = decimalOf(number);
        String digits = decimal.unscaledValue().toString();
        int end = digits.length();
        while (digits.charAt(end - 1) == '0') {
            end--;
        }
        return Optional.of(digits.substring(0, end) + 'E' + ((long) digits.length() - end - decimal.scale()));
    }

    static boolean isFinite(Number number) {
        return !(number instanceof Double value) || Double.isFinite(value);
    }

    static boolean isZero(Number number) {
        return number instanceof BigDecimal decimal ? decimal.signum() == 0 : number.doubleValue() == 0;
    }
}

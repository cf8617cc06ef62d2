package dev.coppice.query.internal.script;

import java.math.BigDecimal;
import java.math.MathContext;

/**
 * Arithmetic on numbers. Longs give a long, or a decimal where that would overflow. A decimal operand gives a decimal of
 * up to 34 digits. Otherwise the result is a double.
 */
final class Arithmetic {
    private Arithmetic() {}

    /** Applies one of {@code + - * / %}. */
    static Number apply(char operator, Number a, Number b) {
        if ((operator == '/' || operator == '%') && Numbers.isZero(b)) {
            throw new ScriptError("division by zero");
        }
        if (a instanceof Long left && b instanceof Long right) {
            try {
                return onLongs(operator, left, right);
            } catch (ArithmeticException overflow) {
                // The product of two longs can have more than 34 digits, and keeps them all.
                return operator == '*'
                        ? BigDecimal.valueOf(left).multiply(BigDecimal.valueOf(right))
                        : onDecimals(operator, BigDecimal.valueOf(left), BigDecimal.valueOf(right));
            }
        }
        if (a instanceof BigDecimal || b instanceof BigDecimal) {
            return onDecimals(operator, toDecimal(a), toDecimal(b));
        }
        return onDoubles(operator, a.doubleValue(), b.doubleValue());
    }

    /** Keeps every digit, which subtraction from zero would not. */
    static Number negate(Number number) {
        return number instanceof BigDecimal decimal ? decimal.negate() : apply('-', 0L, number);
    }

    private static BigDecimal toDecimal(Number number) {
        if (!Numbers.isFinite(number)) {
            throw new ScriptError("a decimal cannot be combined with " + number);
        }
        BigDecimal value = Numbers.decimalOf(number);
        // The printed form has the scale that a reader expects: 2.0 has one decimal place.
        BigDecimal printed = number instanceof Double real ? BigDecimal.valueOf(real) : value;
        return printed.compareTo(value) == 0 ? printed : value;
    }

    private static long onLongs(char operator, long a, long b) {
        return switch (operator) {
            case '+' -> Math.addExact(a, b);
            case '-' -> Math.subtractExact(a, b);
            case '*' -> Math.multiplyExact(a, b);
            case '/' -> b == -1 ? Math.negateExact(a) : a / b;
            default -> a % b;
        };
    }

    private static double onDoubles(char operator, double a, double b) {
        return switch (operator) {
            case '+' -> a + b;
            case '-' -> a - b;
            case '*' -> a * b;
            case '/' -> a / b;
            default -> a % b;
        };
    }

    /** The limit on digits also bounds the work: 1e999999999 + 1 is never written out. */
    private static BigDecimal onDecimals(char operator, BigDecimal a, BigDecimal b) {
        try {
            return switch (operator) {
                case '+' -> a.add(b, MathContext.DECIMAL128);
                case '-' -> a.subtract(b, MathContext.DECIMAL128);
                case '*' -> a.multiply(b, MathContext.DECIMAL128);
                case '/' -> a.divide(b, MathContext.DECIMAL128);
                default -> a.abs().compareTo(b.abs()) < 0 ? a : a.remainder(b, MathContext.DECIMAL128);
            };
        } catch (ArithmeticException outOfRange) {
            throw new ScriptError("the operands of " + operator + " are too large or too small for a decimal result");
        }
    }
}

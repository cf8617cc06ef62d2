package dev.coppice.query.internal.plan;

import dev.coppice.query.Aggregate;
import dev.coppice.query.QueryException;
import dev.coppice.query.internal.script.Numbers;
import dev.coppice.query.internal.script.Values;
import dev.coppice.store.Fqn;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One aggregate of one group. Numbers are added as exact decimals, so a sum does not depend on the order of the rows. */
final class Accumulator {
    private static final int OVERHEAD_BYTES = 80;

    /** Adding 1 to 1e999999999 exactly would take gigabytes. */
    private static final int MAX_SCALE = 10_000;

    private final Aggregate aggregate;
    private long count;
    private @Nullable Object extreme;
    private BigDecimal sum = BigDecimal.ZERO;

    /** The sum of the infinities and NaNs, which is 0 if there were none. */
    private double notFinite;

    private boolean anyDouble;
    private boolean anyDecimal;

    Accumulator(Aggregate aggregate) {
        this.aggregate = aggregate;
    }

    /** Takes a row and its value, which a count does not need. Throws {@link QueryException} if the value does not suit. */
    void add(Fqn row, @Nullable Object value) {
        if (aggregate.kind() == Aggregate.Kind.COUNT) {
            count++;
        } else if (value != null) {
            count++;
            switch (aggregate.kind()) {
                case MIN -> keepIfBeyond(row, value, -1);
                case MAX -> keepIfBeyond(row, value, 1);
                default -> addToSum(row, value);
            }
        }
    }

    @Nullable
    Object result() {
        return switch (aggregate.kind()) {
            case COUNT -> count;
            case MIN, MAX -> extreme;
            case SUM ->
                anyDouble || anyDecimal || sum.unscaledValue().bitLength() >= Long.SIZE
                        ? typed(sum)
                        : (Object) sum.longValue();
            case AVERAGE -> count == 0 ? null : typed(sum.divide(BigDecimal.valueOf(count), MathContext.DECIMAL128));
        };
    }

    long weight() {
        return OVERHEAD_BYTES + Values.weigh(extreme) + Values.weigh(sum);
    }

    private void keepIfBeyond(Fqn row, Object value, int direction) {
        if (value instanceof List || value instanceof Map || value instanceof byte[]) {
            throw unsuitable(row, Values.typeOf(value) + ", which has no order");
        }
        if (extreme == null || Integer.signum(Values.compare(value, extreme)) == direction) {
            extreme = value;
        }
    }

    private void addToSum(Fqn row, Object value) {
        if (!(value instanceof Number number)) {
            throw unsuitable(row, Values.typeOf(value) + ", not a number");
        }
        anyDouble |= number instanceof Double;
        anyDecimal |= number instanceof BigDecimal;
        if (number instanceof Double real && !Double.isFinite(real)) {
            notFinite += real;
            return;
        }
        BigDecimal decimal = Numbers.decimalOf(number);
        if (Math.abs((long) decimal.scale()) > MAX_SCALE) {
            throw unsuitable(row, "a number whose exact sum would have more than " + MAX_SCALE + " digits");
        }
        sum = sum.add(decimal);
    }

    private Object typed(BigDecimal exact) {
        if (!Double.isFinite(notFinite)) {
            return notFinite;
        }
        return anyDouble && !anyDecimal ? (Object) exact.doubleValue() : exact;
    }

    private QueryException unsuitable(Fqn row, String what) {
        return new QueryException(
                "cannot compute " + aggregate.name() + ": '" + aggregate.attribute() + "' of " + row + " is " + what);
    }
}

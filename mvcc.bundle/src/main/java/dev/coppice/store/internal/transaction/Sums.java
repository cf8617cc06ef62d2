package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.versions.Version;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The arithmetic of counters. It is exact unless only doubles and longs are involved, and it never overflows. */
final class Sums {
    /** Adding 1 to 1e999999999 exactly would take gigabytes. */
    private static final int MAX_SCALE_GAP = 10_000;

    private Sums() {}

    /** Returns the delta as one of the three types of number that a node stores. */
    static Number toStored(Number delta) {
        if (delta instanceof Long || delta instanceof Integer || delta instanceof Short || delta instanceof Byte) {
            return delta.longValue();
        }
        if (delta instanceof BigInteger whole) {
            return new BigDecimal(whole);
        }
        if (delta instanceof BigDecimal) {
            return delta;
        }
        if ((delta instanceof Double || delta instanceof Float) && Double.isFinite(delta.doubleValue())) {
            return delta.doubleValue();
        }
        throw new IllegalArgumentException("cannot add " + delta + ": use a long, a decimal or a finite double");
    }

    static Number add(Number a, Number b) {
        if (a instanceof Long x && b instanceof Long y) {
            long sum = x + y;
            boolean overflows = ((x ^ sum) & (y ^ sum)) < 0;
            if (!overflows) {
                return sum;
            }
        } else if (!(a instanceof BigDecimal || b instanceof BigDecimal) || isInfiniteOrNaN(a) || isInfiniteOrNaN(b)) {
            return a.doubleValue() + b.doubleValue();
        }
        BigDecimal x = decimal(a);
        BigDecimal y = decimal(b);
        if (Math.abs((long) x.scale() - y.scale()) > MAX_SCALE_GAP) {
            throw new StoreException(
                    "cannot add " + y + " to " + x + ": the sum would have more than " + MAX_SCALE_GAP + " digits");
        }
        return x.add(y);
    }

    /** Returns the encoded node, which may be missing, with the deltas added. A missing attribute counts as 0. */
    static byte[] applyTo(Fqn path, byte @Nullable [] node, Map<String, Number> deltas) {
        byte[] result = node == null ? Version.NO_ATTRIBUTES : node;
        for (Map.Entry<String, Number> delta : deltas.entrySet()) {
            Object value = Objects.requireNonNullElse(AttributeCodec.get(result, delta.getKey()), 0L);
            if (!(value instanceof Number number)) {
                throw new StoreException(
                        "cannot add to attribute '" + delta.getKey() + "' of " + path + ", which is not a number");
            }
            result = AttributeCodec.merge(result, AttributeCodec.encode(delta.getKey(), add(number, delta.getValue())));
        }
        return result;
    }

    private static boolean isInfiniteOrNaN(Number number) {
        return number instanceof Double real && !Double.isFinite(real);
    }

    private static BigDecimal decimal(Number number) {
        if (number instanceof BigDecimal decimal) {
            return decimal;
        }
        return number instanceof Long whole ? BigDecimal.valueOf(whole) : BigDecimal.valueOf(number.doubleValue());
    }
}

package dev.coppice.benchmarks.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.stream.DoubleStream;

/** The median of some rounds, and their range. */
record Spread(double median, double low, double high) {
    static Spread of(DoubleStream rounds) {
        double[] sorted = rounds.sorted().toArray();
        double median = (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
        return new Spread(median, sorted[0], sorted[sorted.length - 1]);
    }

    /** Three digits say as much as a benchmark can. */
    static String rounded(double value) {
        return new BigDecimal(value, new MathContext(3)).toPlainString();
    }
}

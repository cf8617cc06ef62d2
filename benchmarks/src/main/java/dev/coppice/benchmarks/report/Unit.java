package dev.coppice.benchmarks.report;

/** What a score counts. */
public enum Unit {
    PER_SECOND("a second"),
    MILLISECONDS("ms"),
    SECONDS("s"),
    BYTES("bytes"),
    BYTES_FOR_A_BYTE("bytes for a byte");

    private final String label;

    Unit(String label) {
        this.label = label;
    }

    String label() {
        return label;
    }

    /** How many times better the first score is than the second. Only of a rate is more the better. */
    double ratio(double ours, double theirs) {
        return this == PER_SECOND ? ours / theirs : theirs / ours;
    }
}

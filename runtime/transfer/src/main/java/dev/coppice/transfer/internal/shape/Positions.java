package dev.coppice.transfer.internal.shape;

/** Names for numbered rows and the elements of arrays. They count from 1, and are padded so that they sort in order. */
public final class Positions {
    /** Stands for a name that is no position. */
    public static final long NONE = -1;

    private static final int MAX_DIGITS = 18;

    private Positions() {}

    public static int widthFor(long count) {
        return Long.toString(count).length();
    }

    public static String name(long position, int width) {
        String digits = Long.toString(position);
        return "0".repeat(Math.max(0, width - digits.length())) + digits;
    }

    /** Returns the number that a name spells, or {@link #NONE}. */
    public static long of(String name) {
        boolean digits = !name.isEmpty()
                && name.length() <= MAX_DIGITS
                && name.chars().allMatch(letter -> letter >= '0' && letter <= '9');
        return digits ? Long.parseLong(name) : NONE;
    }

    /** Says whether the name is that of one of {@code count} rows. */
    public static boolean isAmong(String name, long count) {
        long position = of(name);
        return position >= 1 && position <= count && name.length() == widthFor(count);
    }
}

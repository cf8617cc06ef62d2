package dev.coppice.support;

import java.util.Collection;
import java.util.Locale;
import java.util.Optional;

/** Finds the name that somebody probably meant to type. */
public final class Spelling {
    /** Longer names are not typed by hand, and comparing two takes the product of their lengths. */
    private static final int MAX_LENGTH = 100;

    private Spelling() {}

    /**
     * Returns the candidate that is the fewest typing mistakes away, ignoring letter case; the first of equals. Returns
     * nothing if every candidate needs more than one mistake for each three letters.
     */
    public static Optional<String> nearest(String typed, Collection<String> candidates) {
        if (typed.length() > MAX_LENGTH) {
            return Optional.empty();
        }
        String nearest = null;
        int mistakesToBeat = (typed.length() + 1) / 3 + 1;
        for (String candidate : candidates) {
            if (Math.abs(candidate.length() - typed.length()) < mistakesToBeat) {
                int mistakes = distance(typed.toLowerCase(Locale.ROOT), candidate.toLowerCase(Locale.ROOT));
                if (mistakes < mistakesToBeat) {
                    mistakesToBeat = mistakes;
                    nearest = candidate;
                }
            }
        }
        return Optional.ofNullable(nearest);
    }

    /** Counts the insertions, deletions, substitutions and swaps of neighbours that turn one text into the other. */
    private static int distance(String a, String b) {
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    cost[i][j] = i + j;
                    continue;
                }
                int substitution = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                cost[i][j] = Math.min(substitution, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
                }
            }
        }
        return cost[a.length()][b.length()];
    }
}

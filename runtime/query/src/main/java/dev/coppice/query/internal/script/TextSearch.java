package dev.coppice.query.internal.script;

/**
 * Finds plain text in linear time (Knuth, Morris and Pratt). {@link String#indexOf} can take the product of the two
 * lengths, and the time limit could not stop it.
 */
final class TextSearch {
    private final String wanted;

    /** For each prefix of the wanted text, the length of its longest proper suffix that is also a prefix. */
    private final int[] overlap;

    TextSearch(String wanted) {
        this.wanted = wanted;
        this.overlap = new int[wanted.length()];
        for (int i = 1; i < wanted.length(); i++) {
            overlap[i] = extend(overlap[i - 1], wanted.charAt(i));
        }
    }

    /** The first position at or after {@code from}, or -1. */
    int in(String text, int from) {
        int matched = 0;
        int end = from;
        while (matched < wanted.length() && end < text.length()) {
            matched = extend(matched, text.charAt(end++));
        }
        return matched == wanted.length() ? end - matched : -1;
    }

    private int extend(int matched, char next) {
        int length = matched;
        while (length > 0 && wanted.charAt(length) != next) {
            length = overlap[length - 1];
        }
        return wanted.charAt(length) == next ? length + 1 : 0;
    }
}

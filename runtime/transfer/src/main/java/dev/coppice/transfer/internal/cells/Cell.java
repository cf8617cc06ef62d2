package dev.coppice.transfer.internal.cells;

/** A cell that a message may quote. */
record Cell(String text, long line) {
    private static final int QUOTED_CHARS = 40;

    @Override
    public String toString() {
        return "'" + text.substring(0, Math.min(text.length(), QUOTED_CHARS)) + "' on line " + line;
    }
}

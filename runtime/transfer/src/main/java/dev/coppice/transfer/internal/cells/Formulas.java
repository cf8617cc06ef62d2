package dev.coppice.transfer.internal.cells;

/**
 * Keeps a spreadsheet from running text as a formula, by a leading apostrophe that an import takes off again. Text that
 * already looks guarded gets one more, so that it too comes back unchanged.
 */
public final class Formulas {
    private Formulas() {}

    public static String guard(String text) {
        return needsGuard(text) ? "'" + text : text;
    }

    public static String unguard(String cell) {
        return cell.startsWith("'") && needsGuard(cell) ? cell.substring(1) : cell;
    }

    private static boolean needsGuard(String text) {
        int first = 0;
        while (first < text.length() && (text.charAt(first) == '\'' || text.charAt(first) == ' ')) {
            first++;
        }
        return first < text.length() && "=+-@\t\r\n＝＋－＠".indexOf(text.charAt(first)) >= 0;
    }
}

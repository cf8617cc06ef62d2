package dev.coppice.transfer.internal.cells;

import dev.coppice.transfer.internal.cells.DecimalMark.Numeral;
import java.math.BigDecimal;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds out under which conventions all the cells of a column are numbers, and then converts them. */
final class NumberSurvey {
    /** Codes that have the form of a number: {@code 007}, {@code 98E743} and {@code +4915112345}. */
    private static final Pattern CODE = Pattern.compile("[-+\u2212]?(0[0-9].*|[0-9]+[eE][0-9]+)|\\+[0-9]{7,}");

    private static final String UNIT = "(?:(?:[A-Z]{1,2})?\\p{Sc}|%)";
    private static final String SPACE = "[\\s\\h]?";
    private static final Pattern UNITS = Pattern.compile("^([-+\u2212]?)" + UNIT + SPACE + "|" + SPACE + UNIT + "$");

    private static final int SAFE_LONG_DIGITS = 18;

    /** The length of three groups of three digits. */
    private static final int GROUPED_CODE_LENGTH = 11;

    private final boolean declared;
    private final Set<DecimalMark> possible = EnumSet.allOf(DecimalMark.class);
    private final Set<DecimalMark> needDecimals = EnumSet.noneOf(DecimalMark.class);
    private final Map<DecimalMark, Cell> firstGrouped = new EnumMap<>(DecimalMark.class);

    private @Nullable Cell first;
    private @Nullable Cell firstWithMark;
    private @Nullable Cell firstWithPercent;
    private @Nullable Cell misfit;
    private boolean someWithoutMark;
    private boolean allLikeDiallingCodes = true;
    private boolean allLikeGroupedCodes = true;

    /**
     * Starts a survey.
     *
     * @param declared whether the user said that these are numbers, so that codes and units are taken too
     * @param mark the convention that the user named, if any
     */
    NumberSurvey(boolean declared, @Nullable DecimalMark mark) {
        this.declared = declared;
        if (mark != null) {
            possible.retainAll(Set.of(mark));
        }
    }

    /** Says whether a person would take the text for a number, perhaps one with a unit or leading zeros. */
    static boolean resemblesNumber(String text) {
        String bare = withoutUnits(text);
        return DecimalMark.POINT.read(bare) != null || DecimalMark.COMMA.read(bare) != null;
    }

    void observe(Cell cell) {
        if (misfit != null) {
            return;
        }
        first = first == null ? cell : first;
        if (isShortInteger(cell.text())) {
            someWithoutMark = true;
            allLikeDiallingCodes = false;
            allLikeGroupedCodes = false;
            return;
        }
        if (!declared && CODE.matcher(cell.text()).matches()) {
            possible.clear();
        }
        String text = declared ? withoutUnits(cell.text()) : cell.text();
        boolean whole = false;
        boolean grouped = false;
        for (Iterator<DecimalMark> marks = possible.iterator(); marks.hasNext(); ) {
            DecimalMark mark = marks.next();
            Numeral numeral = mark.read(text);
            if (numeral == null) {
                marks.remove();
                continue;
            }
            whole |= numeral.whole();
            grouped |= numeral.grouped();
            if (!numeral.whole() || !fitsLong(numeral.digits())) {
                needDecimals.add(mark);
            }
            if (numeral.grouped()) {
                firstGrouped.putIfAbsent(mark, cell);
            }
        }
        misfit = possible.isEmpty() ? cell : null;
        boolean hasMark = text.contains(".") || text.contains(",");
        someWithoutMark |= !hasMark;
        firstWithMark = firstWithMark == null && hasMark ? cell : firstWithMark;
        firstWithPercent = firstWithPercent == null && cell.text().contains("%") ? cell : firstWithPercent;
        allLikeDiallingCodes &= whole && text.startsWith("+");
        allLikeGroupedCodes &= whole
                && grouped
                && text.length() >= GROUPED_CODE_LENGTH
                && text.length() == first.text().length();
    }

    /** The cell that shows that the column is not one of numbers, or null if it is. */
    @Nullable
    Cell misfit() {
        // Telephone numbers and IP addresses differ from amounts only in how uniform their column is.
        return misfit == null && !declared && (allLikeDiallingCodes || allLikeGroupedCodes) ? first : misfit;
    }

    boolean allowsOnly(DecimalMark mark) {
        return possible.size() == 1 && possible.contains(mark);
    }

    /** The first cell with a point or a comma, or null if the convention makes no difference. */
    @Nullable
    Cell firstWithMark() {
        return firstWithMark;
    }

    @Nullable
    Cell firstGrouped(DecimalMark mark) {
        return firstGrouped.get(mark);
    }

    @Nullable
    Cell firstWithPercent() {
        return firstWithPercent;
    }

    boolean hasCellWithoutMark() {
        return someWithoutMark;
    }

    /** Converts an observed cell. All the cells of a column become longs, or all become decimals. */
    Object convert(String text, DecimalMark mark) {
        String digits = isShortInteger(text) ? text : digitsOf(text, mark);
        return needDecimals.contains(mark) ? new BigDecimal(digits) : (Object) Long.valueOf(digits);
    }

    /** Spells an observed cell in Java's notation. */
    String digitsOf(String text, DecimalMark mark) {
        Numeral numeral = mark.read(declared ? withoutUnits(text) : text);
        if (numeral == null) {
            throw new CellException("it changed while it was being read");
        }
        return numeral.digits();
    }

    /** Takes off currency and percent signs, and turns an accountant's {@code (12)} into {@code -12}. */
    private static String withoutUnits(String text) {
        boolean bracketed = text.startsWith("(") && text.endsWith(")");
        String inner = bracketed ? text.substring(1, text.length() - 1) : text;
        return (bracketed ? "-" : "") + UNITS.matcher(inner).replaceAll("$1");
    }

    /** Spares the most common numbers the regular expressions. */
    private static boolean isShortInteger(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) < '0' || text.charAt(i) > '9') {
                return false;
            }
        }
        return text.length() == 1 || (text.length() <= SAFE_LONG_DIGITS && !text.startsWith("0"));
    }

    private static boolean fitsLong(String digits) {
        return digits.length() <= SAFE_LONG_DIGITS
                || new BigDecimal(digits).toBigInteger().bitLength() < Long.SIZE;
    }
}

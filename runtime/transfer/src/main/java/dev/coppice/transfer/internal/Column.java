package dev.coppice.transfer.internal;

import java.math.BigDecimal;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A column of a table. It is numeric only if every cell is a number that would be written back the same. */
final class Column {
    private static final Pattern NUMBER = Pattern.compile("(?!-0$)-?(0|[1-9][0-9]{0,99})(?:([.,])([0-9]{1,100}))?");
    private static final int SAFE_LONG_DIGITS = 18;

    /** A column of text is looked at for this long, to tell whether it was meant to hold numbers. */
    private static final int SAMPLED_CELLS = 1000;

    private static final int QUOTED_CHARS = 40;

    final String name;

    private boolean text;
    private boolean beyondLong;

    /** The decimal mark that its cells use, or 0 if they have none. */
    private char mark;

    /** True while every mark could also be a separator of thousands, as in 1,234. */
    private boolean markMayGroup = true;

    private String example = "";
    private long exampleLine;

    private long cells;
    private long numbers;
    private @Nullable String misfit;

    Column(String name, boolean text) {
        this.name = name;
        this.text = text;
    }

    void observe(String cell, long line) {
        if (text && cells >= SAMPLED_CELLS) {
            return;
        }
        cells++;
        Matcher number = NUMBER.matcher(cell.strip());
        if (!number.matches()) {
            noteMisfit(cell, line);
            return;
        }
        numbers++;
        if (number.group(2) == null) {
            beyondLong |= number.group(1).length() > SAFE_LONG_DIGITS && !fitsLong(number.group());
        } else {
            char found = number.group(2).charAt(0);
            if (mark != 0 && mark != found) {
                noteMisfit(cell, line);
            }
            if (mark == 0) {
                example = number.group();
                exampleLine = line;
            }
            mark = found;
            String whole = number.group(1);
            markMayGroup &= number.group(3).length() == 3 && whole.length() <= 3 && !whole.equals("0");
        }
    }

    /** Says whether the column holds numbers with that decimal mark. */
    boolean uses(char decimalMark) {
        return !text && mark == decimalMark;
    }

    boolean markMayGroup() {
        return markMayGroup;
    }

    /** Quotes the first cell with a mark. */
    String example() {
        return "'" + example + "' in column '" + name + "' on line " + exampleLine;
    }

    /** Quotes the first cell that kept the column from being numeric, if most are numbers. */
    Optional<String> strayCell() {
        return Optional.ofNullable(2 * numbers > cells ? misfit : null);
    }

    void keepAsText() {
        text = true;
    }

    Object convert(String cell) {
        if (text) {
            return Formulas.unguard(cell);
        }
        return mark == 0 && !beyondLong
                ? (Object) Long.valueOf(cell.strip())
                : new BigDecimal(cell.strip().replace(',', '.'));
    }

    private void noteMisfit(String cell, long line) {
        if (!text) {
            text = true;
            misfit = "'" + cell.substring(0, Math.min(cell.length(), QUOTED_CHARS)) + "' on line " + line;
        }
    }

    private static boolean fitsLong(String digits) {
        return new BigDecimal(digits).toBigInteger().bitLength() < Long.SIZE;
    }
}

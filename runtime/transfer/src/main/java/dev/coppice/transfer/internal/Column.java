package dev.coppice.transfer.internal;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A column of a table. It is numeric only if every cell is a number that would be written back the same. */
final class Column {
    private static final Pattern NUMBER = Pattern.compile("(?!-0$)-?(0|[1-9][0-9]{0,99})(?:([.,])([0-9]{1,100}))?");
    private static final int SAFE_LONG_DIGITS = 18;

    final String name;

    private boolean text;
    private boolean beyondLong;

    /** The decimal mark that its cells use, or 0 if they have none. */
    private char mark;

    /** True while every mark could also be a separator of thousands, as in 1,234. */
    private boolean markMayGroup = true;

    private String example = "";
    private long exampleLine;

    Column(String name, boolean text) {
        this.name = name;
        this.text = text;
    }

    void observe(String cell, long line) {
        if (text) {
            return;
        }
        Matcher number = NUMBER.matcher(cell.strip());
        if (!number.matches()) {
            text = true;
        } else if (number.group(2) == null) {
            beyondLong |= number.group(1).length() > SAFE_LONG_DIGITS && !fitsLong(number.group());
        } else {
            char found = number.group(2).charAt(0);
            text = mark != 0 && mark != found;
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

    private static boolean fitsLong(String digits) {
        return new BigDecimal(digits).toBigInteger().bitLength() < Long.SIZE;
    }
}

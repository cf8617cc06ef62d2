package dev.coppice.transfer.internal.cells;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The two conventions for writing numbers: {@code 1,234.5} and {@code 1.234,5}. */
public enum DecimalMark {
    POINT('.', ','),
    COMMA(',', '.');

    /** Apostrophes, and spaces of several widths, separate thousands under either convention. */
    private static final String NEUTRAL_SEPARATORS = " '\u2019\u00A0\u202F\u2009";

    /**
     * A number in Java's notation, and how it was written.
     *
     * @param grouped whether it had separators of thousands
     * @param whole whether it had neither decimals nor an exponent
     */
    record Numeral(String digits, boolean grouped, boolean whole) {}

    private final Pattern pattern;

    DecimalMark(char symbol, char thousands) {
        String inThrees = "[1-9][0-9]{0,2}(?<separator>[" + thousands + NEUTRAL_SEPARATORS + "])[0-9]{3}"
                + "(?:\\k<separator>[0-9]{3}){0,32}";
        String inLakhs = "[1-9][0-9]?(?:,[0-9]{2}){1,16},[0-9]{3}";
        this.pattern = Pattern.compile("(?<sign>[-+\u2212])?(?=[" + symbol + "]?[0-9])"
                + "(?:(?<plain>[0-9]{0,100})|(?<grouped>" + inThrees + (thousands == ',' ? "|" + inLakhs : "") + "))"
                + "(?:[" + symbol + "](?<fraction>[0-9]{1,100}))?(?<exponent>[eE][-+]?[0-9]{1,4})?");
    }

    /** Returns null if the text is no number under this convention. */
    @Nullable
    Numeral read(String text) {
        Matcher parts = pattern.matcher(text);
        if (!parts.matches()) {
            return null;
        }
        String sign = parts.group("sign");
        String grouped = parts.group("grouped");
        String fraction = parts.group("fraction");
        String exponent = parts.group("exponent");
        StringBuilder digits = new StringBuilder(sign == null || sign.equals("+") ? "" : "-");
        if (grouped == null) {
            digits.append(parts.group("plain"));
        } else {
            grouped.chars().filter(Character::isDigit).forEach(digits::appendCodePoint);
        }
        digits.append(fraction == null ? "" : "." + fraction).append(exponent == null ? "" : exponent);
        return new Numeral(digits.toString(), grouped != null, fraction == null && exponent == null);
    }
}

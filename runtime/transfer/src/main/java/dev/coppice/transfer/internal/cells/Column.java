package dev.coppice.transfer.internal.cells;

import dev.coppice.transfer.internal.cells.DeclaredType.Kind;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One column of a table, or one field of JSON records. The first reading of the file shows it every cell, {@link
 * ColumnTypes} then settles its type, and the second reading has it convert the cells.
 */
public final class Column {
    /** This many cells of a text column are enough to tell what it resembles. */
    private static final int SAMPLED_CELLS = 1000;

    private static final int MAX_SAMPLED_LENGTH = 250;
    private static final Set<String> TRUE = Set.of("true", "yes", "t", "y", "on", "1");
    private static final Set<String> FALSE = Set.of("false", "no", "f", "n", "off", "0");
    private static final Pattern BOOLEAN_LIKE = Pattern.compile("(?i)true|false|yes|no");

    private final String name;
    private final @Nullable Kind declared;
    private final NumberSurvey numbers;
    private final @Nullable DateSurvey dates;

    /** The convention by which cells become numbers, or null while they do not. */
    private @Nullable DecimalMark mark;

    private boolean empty = true;
    private int sampled;
    private int likeNumbers;
    private int likeDates;
    private int likeBooleans;

    Column(String name, @Nullable DeclaredType type, @Nullable DecimalMark mark) {
        this.name = name;
        this.declared = type == null ? null : type.kind();
        this.numbers = new NumberSurvey(declared == Kind.NUMBER, mark);
        this.dates = type != null && declared == Kind.DATE ? new DateSurvey(name, type.datePattern()) : null;
    }

    public String name() {
        return name;
    }

    /** Says whether no cell had anything but spaces. */
    public boolean isEmpty() {
        return empty;
    }

    /** Throws {@link CellException} if the cell does not fit the declared type. */
    public void observe(String text, long line) {
        if (text.isBlank()) {
            return;
        }
        empty = false;
        Cell cell = new Cell(text.strip(), line);
        if (declared == null) {
            numbers.observe(cell);
            sample(cell.text());
        } else if (declared == Kind.NUMBER) {
            numbers.observe(cell);
            require(numbers.misfit() == null, cell, "a number, or not in the notation of the others");
        } else if (declared == Kind.BOOLEAN) {
            String word = cell.text().toLowerCase(Locale.ROOT);
            require(TRUE.contains(word) || FALSE.contains(word), cell, "true or false, yes or no, or 1 or 0");
        } else if (dates != null) {
            dates.observe(cell);
        }
    }

    public boolean isDeclaredNumeric() {
        return declared == Kind.NUMBER;
    }

    public boolean isText() {
        return mark == null && dates == null && declared != Kind.BOOLEAN;
    }

    /** Returns the value of a cell. One of spaces has none, unless the column is text. */
    public @Nullable Object convert(String text) {
        if (isText()) {
            return text;
        }
        if (text.isBlank()) {
            return null;
        }
        if (mark != null) {
            return numbers.convert(text.strip(), mark);
        }
        return dates != null
                ? dates.convert(text.strip())
                : TRUE.contains(text.strip().toLowerCase(Locale.ROOT));
    }

    boolean isDeclared() {
        return declared != null;
    }

    /** Says whether every cell is a number under some convention. */
    boolean mayBeNumeric() {
        return !empty && (declared == null || declared == Kind.NUMBER) && numbers.misfit() == null;
    }

    NumberSurvey numbers() {
        return numbers;
    }

    void readNumbersWith(DecimalMark settled) {
        mark = settled;
    }

    void requireOneDateReading() {
        if (dates != null) {
            dates.requireOneReading();
        }
    }

    /** Explains why a column that resembles numbers, dates or booleans is text. */
    Optional<String> whyText() {
        String kept = "kept column '" + name + "' as text";
        Cell misfit = numbers.misfit();
        if (misfit != null && 2 * likeNumbers > sampled) {
            return Optional.of(kept + ", since " + misfit + " is not an ordinary number"
                    + (NumberSurvey.resemblesNumber(misfit.text()) ? "; " + advice("number") : ""));
        }
        if (2 * likeDates > sampled) {
            return Optional.of(kept + ", though it looks like dates; " + advice("date"));
        }
        return sampled > 0 && likeBooleans == sampled
                ? Optional.of(kept + ", though it looks like booleans; " + advice("boolean"))
                : Optional.empty();
    }

    private String advice(String type) {
        return DeclaredType.option(name, type) + " converts it";
    }

    private void sample(String text) {
        if (sampled < SAMPLED_CELLS) {
            sampled++;
            if (text.length() <= MAX_SAMPLED_LENGTH) {
                likeNumbers += NumberSurvey.resemblesNumber(text) ? 1 : 0;
                likeDates += DateSurvey.resemblesDate(text) ? 1 : 0;
                likeBooleans += BOOLEAN_LIKE.matcher(text).matches() ? 1 : 0;
            }
        }
    }

    private void require(boolean fits, Cell cell, String expected) {
        if (!fits) {
            throw new CellException(
                    cell + " in column '" + name + "' is not " + expected + "; mend it, or leave out its --type");
        }
    }
}

package dev.coppice.transfer.internal.cells;

import static dev.coppice.transfer.internal.cells.DecimalMark.COMMA;
import static dev.coppice.transfer.internal.cells.DecimalMark.POINT;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes the columns of one file, and settles their types once every cell has been seen. It takes the whole file to
 * settle a column, since {@code 1,234} alone does not show which convention the file follows.
 */
public final class ColumnTypes {
    private static final int MAX_NOTES = 10;

    private final List<DeclaredType> declarations;
    private final boolean allText;
    private final @Nullable DecimalMark givenMark;
    private final List<Column> columns = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();

    /**
     * Starts with no columns.
     *
     * @param allText whether the columns that are not declared are text
     * @param givenMark the convention that the user named, if any
     */
    public ColumnTypes(List<DeclaredType> declarations, boolean allText, @Nullable DecimalMark givenMark) {
        this.declarations = declarations;
        this.allText = allText;
        this.givenMark = givenMark;
    }

    public boolean isDeclared(String name) {
        return declarationOf(name) != null;
    }

    public Column add(String name) {
        DeclaredType type = declarationOf(name);
        Column column = new Column(
                name, type == null && allText ? new DeclaredType(name, DeclaredType.Kind.TEXT, "") : type, givenMark);
        columns.add(column);
        return column;
    }

    /** Throws {@link CellException} if a declaration names none of these. */
    public void requireDeclaredAmong(Collection<String> names) {
        for (DeclaredType type : declarations) {
            if (names.stream().noneMatch(name -> isFor(type, name))) {
                throw new CellException("there is no column '" + type.column() + "' for --type; the columns are "
                        + names.stream().limit(30).collect(Collectors.joining(", ")));
            }
        }
    }

    /**
     * Settles every column, and returns what the user should know of it.
     *
     * @param delimiter what separates the cells, which hints at the convention
     * @param key the column that names the records, which is expected to hold codes
     * @throws CellException if a column has two readings, and neither is safe to assume
     */
    public List<String> settle(char delimiter, @Nullable Column key) {
        List<Column> numeric = columns.stream().filter(Column::mayBeNumeric).toList();
        Evidence evidence = Evidence.of(numeric, delimiter);
        for (Column column : columns) {
            column.requireOneDateReading();
            if (column.mayBeNumeric()) {
                settleNumbers(column, evidence);
            } else if (!column.equals(key)) {
                column.whyText().ifPresent(notes::add);
            }
        }
        return notes.size() <= MAX_NOTES + 1
                ? notes
                : Stream.concat(
                                notes.stream().limit(MAX_NOTES),
                                Stream.of("there are notes like these on " + (notes.size() - MAX_NOTES)
                                        + " more columns"))
                        .toList();
    }

    /**
     * What the columns with only one reading say of the file.
     *
     * @param points a column has decimal points
     * @param groupingCommas a column has commas between thousands
     * @param commas a column has decimal commas, and none contradicts it
     */
    private record Evidence(char delimiter, boolean points, boolean groupingCommas, boolean commas) {
        static Evidence of(List<Column> numeric, char delimiter) {
            List<NumberSurvey> surveys = numeric.stream().map(Column::numbers).toList();
            boolean points = surveys.stream().anyMatch(each -> each.allowsOnly(POINT));
            return new Evidence(
                    delimiter,
                    points,
                    surveys.stream().anyMatch(each -> each.allowsOnly(POINT) && groupsWithCommas(each)),
                    !points && surveys.stream().anyMatch(each -> showsDecimalCommas(each, delimiter)));
        }

        private static boolean groupsWithCommas(NumberSurvey survey) {
            Cell grouped = survey.firstGrouped(POINT);
            return grouped != null && grouped.text().contains(",");
        }

        /** Where commas separate the cells, {@code 1,5} may well be a list. */
        private static boolean showsDecimalCommas(NumberSurvey survey, char delimiter) {
            return survey.allowsOnly(COMMA) && (delimiter != ',' || survey.firstGrouped(COMMA) != null);
        }
    }

    private void settleNumbers(Column column, Evidence file) {
        NumberSurvey numbers = column.numbers();
        Cell marked = numbers.firstWithMark();
        if (givenMark != null) {
            choose(column, givenMark);
        } else if (marked == null || numbers.allowsOnly(POINT)) {
            choose(column, POINT);
        } else if (!numbers.allowsOnly(COMMA)) {
            settleAmbiguous(column, marked, file);
        } else if (file.commas || column.isDeclared()) {
            choose(column, COMMA);
        } else {
            notes.add("kept column '" + column.name() + "' as text; --decimal comma reads " + marked + " as "
                    + numbers.digitsOf(marked.text(), COMMA));
        }
    }

    /** Settles a column in which every mark has three digits after it, and so may separate thousands. */
    private void settleAmbiguous(Column column, Cell example, Evidence file) {
        NumberSurvey numbers = column.numbers();
        String readings = " is " + numbers.digitsOf(example.text(), POINT) + " with --decimal point, or "
                + numbers.digitsOf(example.text(), COMMA) + " with --decimal comma";
        if (example.text().contains(".")) {
            // Semicolons come from the places where a point separates thousands.
            if (file.points || (!file.commas && file.delimiter != ';')) {
                choose(column, POINT);
                if (!file.points && (numbers.hasCellWithoutMark() || numbers.firstGrouped(POINT) != null)) {
                    notes.add("took the points in column '" + column.name() + "' for decimal points: " + example
                            + readings);
                }
                return;
            }
        } else if (file.commas || file.groupingCommas) {
            choose(column, file.commas ? COMMA : POINT);
            return;
        } else if (!column.isDeclared() && (file.points || file.delimiter == ',')) {
            notes.add("kept column '" + column.name() + "' as text, since " + example + readings);
            return;
        }
        throw new CellException(example + " in column '" + column.name() + "'" + readings + "; say which, or use "
                + DeclaredType.option(column.name(), "text"));
    }

    private void choose(Column column, DecimalMark mark) {
        column.readNumbersWith(mark);
        NumberSurvey numbers = column.numbers();
        Cell example = numbers.firstWithPercent();
        if (example == null && givenMark == null && !column.isDeclared()) {
            example = numbers.firstGrouped(mark);
        }
        if (example != null) {
            notes.add("read column '" + column.name() + "' as numbers: " + example + " is "
                    + numbers.digitsOf(example.text(), mark));
        }
    }

    /** The last declaration of a column counts. */
    private @Nullable DeclaredType declarationOf(String name) {
        DeclaredType found = null;
        for (DeclaredType type : declarations) {
            if (type.column().equals(name)
                    || (isFor(type, name) && (found == null || !found.column().equals(name)))) {
                found = type;
            }
        }
        return found;
    }

    private static boolean isFor(DeclaredType type, String name) {
        return type.column().strip().equalsIgnoreCase(name.strip());
    }
}

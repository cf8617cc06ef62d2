package dev.coppice.shell.internal.command;

import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Rows with a column for each attribute. The first rows decide the columns and their widths, and the rest stream
 * through. On a terminal, long text is cut and columns are left out until a row fits on a line; elsewhere nothing is.
 */
final class Grid {
    private static final int GAP = 2;
    private static final int NARROWEST_TEXT = 12;
    private static final int MAX_COLUMNS = 200;
    private static final int NAMES_TO_QUOTE = 10;

    private record Cell(String text, boolean numeric) {
        static final Cell EMPTY = new Cell("", true);
    }

    private record Line(Cell name, Map<String, Cell> cells) {}

    private static final class Column {
        final String heading;
        int width;
        boolean numeric = true;

        Column(String heading) {
            this.heading = heading;
            this.width = TextWidth.of(Printable.line(heading));
        }

        void measure(Cell cell) {
            width = Math.max(width, TextWidth.of(cell.text));
            numeric &= cell.numeric;
        }
    }

    private final Output out;
    private final List<String> chosen;
    private final Column names = new Column("NAME");
    private final List<Column> columns = new ArrayList<>();
    private final List<Line> held = new ArrayList<>();
    private final Set<String> leftOut = new LinkedHashSet<>();
    private long heldChars;
    private boolean laidOut;

    /** Shows the chosen columns, or all if there are none. */
    Grid(Output out, List<String> chosen) {
        this.out = out;
        this.chosen = chosen;
        chosen.forEach(name -> columns.add(new Column(name)));
    }

    void row(String name, Map<String, Object> values) {
        Map<String, Cell> cells = new LinkedHashMap<>();
        values.forEach((column, value) -> cells.put(column, cellOf(value)));
        Line line = new Line(cellOf(name), cells);
        if (laidOut) {
            print(line);
            return;
        }
        measure(line);
        held.add(line);
        if (held.size() >= Table.MEASURED_ROWS || heldChars > Table.MEASURED_CHARS) {
            layOut();
        }
    }

    void end() {
        if (!laidOut) {
            layOut();
        }
        if (!leftOut.isEmpty()) {
            out.message(
                    "note: not shown: " + leftOut.stream().limit(NAMES_TO_QUOTE).collect(Collectors.joining(", "))
                            + (leftOut.size() > NAMES_TO_QUOTE ? " and more" : "")
                            + "; --columns picks others, and --json has all");
        }
    }

    private Cell cellOf(Object value) {
        String text = Printable.line(JsonValues.toText(value));
        return new Cell(out.screenWidth() > 0 ? TextWidth.cut(text, out.screenWidth()) : text, value instanceof Number);
    }

    /** A new attribute goes after the one before it, so that rows with gaps still give the columns of their file. */
    private void measure(Line line) {
        names.measure(line.name);
        int place = 0;
        for (Map.Entry<String, Cell> cell : line.cells.entrySet()) {
            heldChars += cell.getKey().length() + cell.getValue().text.length() + Table.CELL_OVERHEAD;
            int index = indexOf(cell.getKey());
            if (index < 0 && columns.size() < MAX_COLUMNS) {
                index = place;
                columns.add(index, new Column(cell.getKey()));
            }
            if (index >= 0) {
                columns.get(index).measure(cell.getValue());
                place = index + 1;
            }
        }
    }

    private int indexOf(String heading) {
        return IntStream.range(0, columns.size())
                .filter(i -> columns.get(i).heading.equals(heading))
                .findFirst()
                .orElse(-1);
    }

    private void layOut() {
        laidOut = true;
        if (chosen.contains("name") && held.stream().noneMatch(line -> line.cells.containsKey("name"))) {
            columns.remove(indexOf("name"));
        }
        if (out.screenWidth() > 0) {
            fit(out.screenWidth());
        } else {
            all().forEach(column -> column.width = Math.min(column.width, Table.MAX_PADDED_WIDTH));
        }
        Map<String, Cell> headings = new HashMap<>();
        columns.forEach(column -> headings.put(column.heading, new Cell(Printable.line(column.heading), false)));
        names.numeric = false;
        print(new Line(new Cell(names.heading, false), headings));
        held.forEach(this::print);
        held.clear();
    }

    /** Leaves out the last columns until the rest can fit, and then narrows the widest text. */
    private void fit(int screen) {
        while (columns.size() > 1
                && all().mapToInt(column -> leastWidth(column) + GAP).sum() - GAP > screen) {
            columns.remove(columns.size() - 1);
        }
        for (int excess = all().mapToInt(column -> column.width + GAP).sum() - GAP - screen; excess > 0; excess--) {
            all().filter(column -> column.width > leastWidth(column))
                    .max(Comparator.comparingInt(column -> column.width))
                    .ifPresent(widest -> widest.width--);
        }
    }

    private static int leastWidth(Column column) {
        return column.numeric ? column.width : Math.min(column.width, NARROWEST_TEXT);
    }

    private Stream<Column> all() {
        return Stream.concat(Stream.of(names), columns.stream());
    }

    private void print(Line line) {
        StringBuilder text = new StringBuilder();
        int padding = append(text, 0, names, line.name);
        int shown = 0;
        for (Column column : columns) {
            shown += line.cells.containsKey(column.heading) ? 1 : 0;
            padding = append(text, padding, column, line.cells.getOrDefault(column.heading, Cell.EMPTY));
        }
        if (shown < line.cells.size() && leftOut.size() <= NAMES_TO_QUOTE) {
            line.cells.keySet().stream()
                    .filter(name -> indexOf(name) < 0)
                    .limit(MAX_COLUMNS)
                    .forEach(leftOut::add);
        }
        out.append(text.append('\n').toString());
    }

    /** Adds a cell after the padding that is owed, and returns what is owed then. No line ends in padding. */
    private int append(StringBuilder text, int padding, Column column, Cell cell) {
        String shown = out.screenWidth() > 0 && !cell.numeric ? TextWidth.cut(cell.text, column.width) : cell.text;
        int spare = Math.max(0, column.width - TextWidth.of(shown));
        if (shown.isEmpty()) {
            return padding + spare + GAP;
        }
        text.append(" ".repeat(padding + (column.numeric ? spare : 0))).append(shown);
        return (column.numeric ? 0 : spare) + GAP;
    }
}

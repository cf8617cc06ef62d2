package dev.coppice.shell.internal.command;

import dev.coppice.support.Printable;
import dev.coppice.transfer.internal.json.JsonValues;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Rows of any number. The first ones set the widths of the columns, and the rest stream through. */
public final class Table {
    /** The rows that set the widths wait in memory, so they are bounded by their number and by their size. */
    static final int MEASURED_ROWS = 500;

    static final int MEASURED_CHARS = 4 << 20;

    /** What a waiting cell takes besides its text, counted as characters. */
    static final int CELL_OVERHEAD = 64;

    /** A wider cell pushes the rest of its row to the right. */
    static final int MAX_PADDED_WIDTH = 60;

    private final Output out;
    private final List<String> columns;
    private final int[] widths;
    private final List<List<String>> held = new ArrayList<>();
    private long rows;
    private long measuredChars;

    Table(Output out, List<String> columns) {
        this.out = out;
        this.columns = columns;
        this.widths = new int[columns.size()];
        if (!out.isJson()) {
            hold(columns.stream()
                    .map(name -> name.replaceAll("(?<=[a-z])(?=[A-Z])", "_").toUpperCase(Locale.ROOT))
                    .toList());
        }
    }

    /** Takes a value, a list or a map for each column. */
    public void row(Object... cells) {
        if (out.isJson()) {
            Map<String, Object> object = new LinkedHashMap<>();
            for (int i = 0; i < cells.length; i++) {
                object.put(columns.get(i), cells[i]);
            }
            out.append((rows == 0 ? "[" : ",") + Printable.line(JsonValues.toJson(object)));
        } else {
            hold(Arrays.stream(cells).map(Table::spell).toList());
            if (!isMeasuring()) {
                release();
            }
        }
        rows++;
    }

    public void end() {
        if (out.isJson()) {
            out.append(rows == 0 ? "[]\n" : "]\n");
        } else {
            release();
        }
    }

    /** Spells attributes as {@code store:put} takes them, so that their types show. */
    public static String spell(Object cell) {
        if (cell instanceof Map<?, ?> attributes) {
            return attributes.entrySet().stream()
                    .map(each -> each.getKey() + spellAssignment(each.getValue()))
                    .collect(Collectors.joining("  "));
        }
        return JsonValues.toText(cell);
    }

    private static String spellAssignment(Object value) {
        if (value instanceof String text) {
            return "=" + (text.matches("[^\\s\"']+") ? text : JsonValues.toJson(text));
        }
        return ":=" + JsonValues.toJson(value);
    }

    private void hold(List<String> cells) {
        List<String> printable = cells.stream().map(Printable::line).toList();
        boolean measuring = isMeasuring();
        for (int i = 0; i < printable.size() && measuring; i++) {
            measuredChars += printable.get(i).length() + CELL_OVERHEAD;
            widths[i] = Math.max(widths[i], Math.min(MAX_PADDED_WIDTH, widthOf(printable.get(i))));
        }
        held.add(printable);
    }

    private boolean isMeasuring() {
        return rows < MEASURED_ROWS && measuredChars <= MEASURED_CHARS;
    }

    private void release() {
        for (List<String> cells : held) {
            StringBuilder line = new StringBuilder();
            int padding = 0;
            for (int i = 0; i < cells.size(); i++) {
                String cell = cells.get(i);
                if (!cell.isEmpty()) {
                    line.append(" ".repeat(padding)).append(cell);
                    padding = 0;
                }
                padding += Math.max(0, widths[i] - widthOf(cell)) + 2;
            }
            out.append(line.append('\n').toString());
        }
        held.clear();
    }

    private static int widthOf(String text) {
        return text.codePointCount(0, text.length());
    }
}
